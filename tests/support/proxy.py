"""A reverse proxy on the loopback that misbehaves as a test tells it to."""

import re
import select
import socket
import socketserver
import threading
from contextlib import suppress
from dataclasses import dataclass

DROP = "drop"  # Closes the connection without passing the request on.
LOSE_ANSWER = "lose answer"  # Passes the request on, and closes when the answer begins.


@dataclass
class Request:
    method: str
    path: str
    size: int
    head: bytes


def page(status, body="<html>Sent by the proxy</html>", media_type="text/html"):
    head = f"HTTP/1.1 {status} Proxy\r\nContent-Type: {media_type}\r\nConnection: close\r\n"
    return f"{head}Content-Length: {len(body)}\r\n\r\n{body}".encode()


class Handler(socketserver.BaseRequestHandler):
    """Takes one request for each connection."""

    def handle(self):
        with suppress(OSError):
            received = b""
            while b"\r\n\r\n" not in received:
                if not (more := self.request.recv(65536)):
                    return
                received += more
            head, body = received.split(b"\r\n\r\n", 1)
            size = re.search(rb"(?i)content-length: *(\d+)", head)
            request = Request(*head.decode().split()[:2], int(size[1]) if size else 0, head)
            self.server.requests.append(request)
            action = self.server.rule(request)
            if isinstance(action, bytes):
                self.answer(action)
            elif action != DROP:
                self.forward(head + b"\r\nConnection: close\r\n\r\n" + body, action == LOSE_ANSWER)

    def answer(self, response):
        self.request.sendall(response)
        self.request.shutdown(socket.SHUT_WR)
        while self.request.recv(65536):
            pass

    def forward(self, start, loses_answer):
        with socket.create_connection(("127.0.0.1", self.server.target_port)) as target:
            target.sendall(start)
            while True:
                source = select.select([self.request, target], [], [])[0][0]
                data = source.recv(65536)
                if not data or (loses_answer and source is target):
                    return
                (self.request if source is target else target).sendall(data)


class Proxy(socketserver.ThreadingTCPServer):
    """rule(request) gives None to pass it on, a page to answer with, DROP or LOSE_ANSWER."""

    daemon_threads = allow_reuse_address = True
    request_queue_size = 128

    def __init__(self, target_port=None, rule=lambda request: None, port=0):
        super().__init__(("127.0.0.1", port), Handler)
        self.target_port, self.rule, self.requests = target_port, rule, []
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
