"""The container's health check: exit status 0 if the server in it is ready."""

import os
import sys
from http.client import HTTPConnection

connection = HTTPConnection("127.0.0.1", int(os.environ.get("OWLBOUND_PORT") or 7878), timeout=10)
connection.request("GET", "/health")
sys.exit(connection.getresponse().status != 200)
