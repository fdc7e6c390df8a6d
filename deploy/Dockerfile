# From the top of the checkout: docker build -f deploy/Dockerfile -t owlbound .
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY api api
COPY endpoint endpoint
COPY reasoning reasoning
COPY store store
RUN python -m venv /opt/owlbound && /opt/owlbound/bin/pip install --no-cache-dir .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home owlbound && install -d -o owlbound -g owlbound /var/lib/owlbound
COPY --from=build /opt/owlbound /opt/owlbound
COPY deploy/health.py /opt/owlbound/health.py
ENV PATH=/opt/owlbound/bin:$PATH OWLBOUND_HOST=0.0.0.0
USER 10001
VOLUME /var/lib/owlbound
EXPOSE 7878
# The server listens only once its files are loaded.
HEALTHCHECK --start-period=10m CMD ["python", "/opt/owlbound/health.py"]
ENTRYPOINT ["owlbound"]
CMD ["serve", "--store", "/var/lib/owlbound"]
