#!/usr/bin/env python3
"""Reads a CWR file with an independent reader, and prints how many transactions it holds.

Fails if the reader finds the file invalid. The readers are pinned in peers.txt.
"""

import argparse
import sys
from pathlib import Path

from cwr.parser.decoder.file import default_file_decoder
from music_metadata.edi.file import EdiFile


def read_with_cwr_api(path: Path) -> int:
    """Reads version 2.1 only. Its grammar raises an exception at the first record that it cannot parse."""
    decoded = default_file_decoder().decode({"filename": path.name, "contents": path.read_text("latin-1")})
    return sum(len(group.transactions) for group in decoded.transmission.groups)


def read_with_edi(path: Path) -> int:
    """Checks the counts and sequence numbers of any version."""
    faults: list[str] = []
    count = 0
    with path.open("rb") as stream:
        file = EdiFile(stream)
        for group in file.get_groups():
            for transaction in group.get_transactions():
                count += 1
                if not transaction.valid:
                    faults.append(f"{transaction}: {[record.errors for record in transaction.records]}")
            if not group.valid:
                faults.append(f"group {group.sequence}: {group.errors}")
        if not file.valid:
            faults.append(f"file: {file.file_errors}")
    if faults:
        sys.exit("\n".join(faults))
    return count


def main() -> None:
    readers = {"cwr-api": read_with_cwr_api, "edi": read_with_edi}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reader", choices=readers)
    parser.add_argument("file", type=Path)
    arguments = parser.parse_args()
    print(readers[arguments.reader](arguments.file))


if __name__ == "__main__":
    main()
