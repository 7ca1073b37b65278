"""vkmem's wire format on Linux, with the standard library of Python 3.9 or later. See docs/formats.md."""
import json
import socket
import struct

HEADER = struct.Struct('<4sHHII')  # magic, version, attachments, size of the message, size of the descriptors


def send(sock, message, attachments=()):
    """Sends a JSON value with (fd, descriptor) pairs. The fds stay the caller's."""
    text = json.dumps(message, allow_nan=False).encode()
    descriptors = json.dumps([descriptor for _, descriptor in attachments]).encode()
    header = HEADER.pack(b'VKMC', 1, len(attachments), len(text), len(descriptors))
    socket.send_fds(sock, [header[:1]], [fd for fd, _ in attachments])
    sock.sendall(header[1:] + text + descriptors)


def receive(sock):
    """Gives (message, [(fd, descriptor), ...]), or None at the end. The fds are the caller's to close."""
    first, fds, _, _ = socket.recv_fds(sock, 1, 64)
    if not first:
        return None
    magic, version, count, text_size, descriptors_size = HEADER.unpack(first + read(sock, HEADER.size - 1))
    if (magic, version, count) != (b'VKMC', 1, len(fds)) or text_size > 1 << 20 or descriptors_size > 1 << 18:
        raise ValueError('not a frame of version 1')
    message = json.loads(read(sock, text_size))
    return message, list(zip(fds, json.loads(read(sock, descriptors_size) or '[]')))


def read(sock, size):
    data = b''
    while len(data) < size:
        if not (more := sock.recv(size - len(data))):
            raise EOFError('the peer left in the middle of a message')
        data += more
    return data
