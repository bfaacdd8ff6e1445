"""Runs `clickhouse local` from chdb's library, whose path is the first argument, until standard input closes."""
import ctypes
import os
import sys
import threading


def exit_with_parent():
    os.read(0, 1)
    os._exit(0)


library, *flags = sys.argv[1:]
words = [os.fsencode(word) for word in ["clickhouse", *flags]]
threading.Thread(target=exit_with_parent, daemon=True).start()
# Only this entry point, the command line's, accepts SYSTEM START LISTEN.
run = ctypes.CDLL(library, ctypes.RTLD_GLOBAL).query_stable_v2
# Its result has seven fields of one word each, and the last is the error.
run.restype = ctypes.POINTER(ctypes.c_char_p)
result = run(len(words), (ctypes.c_char_p * len(words))(*words))
print(result[6] if result else "no result", file=sys.stderr, flush=True)
os._exit(1)
