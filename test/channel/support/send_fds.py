"""Writes any bytes with any number of fds: send_fds.py SOCKET_PATH [HEX FD_COUNT]..."""
import socket
import sys

with socket.socket(socket.AF_UNIX) as sock, open(__file__) as file:
    sock.connect(sys.argv[1])
    for data, count in zip(sys.argv[2::2], sys.argv[3::2]):
        socket.send_fds(sock, [bytes.fromhex(data)], [file.fileno()] * int(count))
