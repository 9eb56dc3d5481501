"""Made-up conversations of the protocols that a bypass must tell apart."""

import random
import struct

from support import tcp_conversation

SERVER_NAME = b"cdn.example.net"


def noise(size):
    return random.Random(size).randbytes(size)


def tls_record(kind, body):
    return struct.pack("!BHH", kind, 0x0303, len(body)) + body


def _handshake(kind, body):
    return tls_record(0x16, bytes([kind]) + len(body).to_bytes(3, "big") + body)


def client_hello():
    name = struct.pack("!HHHBH", 0, len(SERVER_NAME) + 5, len(SERVER_NAME) + 3, 0, len(SERVER_NAME)) + SERVER_NAME
    ciphers_and_compression = b"\x00\x02\xc0\x2f\x01\x00"
    return _handshake(
        1, b"\x03\x03" + noise(32) + b"\x00" + ciphers_and_compression + struct.pack("!H", len(name)) + name
    )


def server_hello():
    return _handshake(2, b"\x03\x03" + noise(32)[::-1] + b"\x00\xc0\x2f\x00\x00\x00")


def tls_data(data):
    return b"".join(tls_record(0x17, data[start : start + 16_000]) for start in range(0, len(data), 16_000))


def tls_download(reply, request=b"request"):
    """A whole TLS 1.2 handshake, a request, and a reply. Nothing is really encrypted, so rules can match in it."""
    finished = tls_record(0x14, b"\x01") + tls_record(0x16, noise(40))
    handshake = [client_hello(), server_hello() + _handshake(14, b""), _handshake(16, noise(66)) + finished, finished]
    return tcp_conversation(443, [*handshake, tls_data(request), tls_data(reply)])


def http_request(path, body=b""):
    method = b"POST" if body else b"GET"
    return b"%s %s HTTP/1.1\r\nHost: a\r\nContent-Length: %d\r\n\r\n%s" % (method, path, len(body), body)


def http_reply(body):
    return b"HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body)


def modbus_write_after(polls, port=502):
    def frame(number, data):
        return struct.pack("!HHHB", number, 0, len(data) + 1, 1) + data

    messages = []
    for number in range(polls):
        messages += [frame(number, b"\x03\x00\x00\x00\x7d"), frame(number, b"\x03\xfa" + bytes(250))]
    write_register = frame(polls, b"\x06\x00\x01\xbe\xef")
    return tcp_conversation(port, [*messages, write_register, write_register], client_port=41000)
