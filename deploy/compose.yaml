services:
  owlbound:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    environment:
      OWLBOUND_ALLOW_UPDATES: "true"
      OWLBOUND_REQUEST_LOG: "true"
      OWLBOUND_WRITE_TOKEN: ${OWLBOUND_WRITE_TOKEN:?set it to a long random text}
    ports:
      - 127.0.0.1:7878:7878
    volumes:
      - store:/var/lib/owlbound
    init: true
    cap_drop: [ALL]
    security_opt: [no-new-privileges:true]
    restart: unless-stopped
    # Longer than --shutdown-timeout.
    stop_grace_period: 100s

volumes:
  store:
