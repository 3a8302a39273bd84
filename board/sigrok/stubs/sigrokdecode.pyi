# SPDX-License-Identifier: GPL-2.0

# The types of what the decoder uses of the module that libsigrokdecode builds into its Python.

OUTPUT_ANN: int
SRD_CONF_SAMPLERATE: int

class Decoder:
    samplenum: int

    def register(self, output_type: int, /) -> int: ...
    def put(self, start: int, end: int, output: int, data: list[int | list[str]], /) -> None: ...
    def wait(self, conditions: list[dict[int, str]] = ..., /) -> tuple[int, ...]: ...
    def has_channel(self, index: int, /) -> bool: ...
