"""A real RFC 3161 authority of our own: `openssl ts`, behind a server on this machine's loopback."""

import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

CONFIG = """
[tsa]
default_tsa = own
[own]
serial = serial
signer_digest = sha256
default_policy = 1.2.3.4.1
digests = sha256, sha512
ess_cert_id_alg = sha256
[stamping]
extendedKeyUsage = critical, timeStamping
"""


class Authority:
    def __init__(self, folder):
        self.folder, self.root = folder, folder / "root.pem"
        (folder / "tsa.cnf").write_text(CONFIG)
        (folder / "serial").write_text("01")
        new_key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
        self.openssl(f"req -x509 {new_key} -keyout root.key -out root.pem -subj /CN=Test-root -days 2")
        self.openssl(f"req {new_key} -keyout tsa.key -out tsa.csr -subj /CN=Test-authority")
        self.openssl(
            "x509 -req -in tsa.csr -CA root.pem -CAkey root.key -out tsa.pem -days 2 -extfile tsa.cnf "
            "-extensions stamping"
        )

    def openssl(self, words):
        return subprocess.run(["openssl", *words.split()], cwd=self.folder, capture_output=True, check=True).stdout

    def reply(self, request):
        (self.folder / "request.tsq").write_bytes(request)
        return self.openssl("ts -reply -config tsa.cnf -queryfile request.tsq -signer tsa.pem -inkey tsa.key")


@contextmanager
def served(answer):
    """Yields the URL at which `answer` turns a request's body into a status and a body."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            status, body = answer(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()
