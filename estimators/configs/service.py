"""An estimator that asks the web service at the address in the environment variable ESTIMATOR_URL."""

import json
import os
from contextlib import closing
from http.client import HTTPConnection, HTTPSConnection
from typing import Any
from urllib.parse import urlsplit


def ask(action: Any) -> Any:
    """Post the action as JSON. The service replies with `[lower, upper]`, a lower bound alone, or `null`."""
    url = urlsplit(os.environ.get("ESTIMATOR_URL", ""))
    if url.scheme not in ("http", "https"):
        raise ValueError("set ESTIMATOR_URL to the service's address, beginning with http:// or https://")
    connect = HTTPSConnection if url.scheme == "https" else HTTPConnection
    path = (url.path or "/") + (f"?{url.query}" if url.query else "")
    question = json.dumps({"action": str(action), "cost": float(action.cost)})
    with closing(connect(url.netloc)) as connection:
        connection.request("POST", path, question.encode(), {"Content-Type": "application/json"})
        response = connection.getresponse()
        if response.status != 200:
            raise ConnectionError(f"the service replied {response.status} {response.reason}")
        return json.load(response)
