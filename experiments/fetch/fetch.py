"""Downloads the public models that the studies' lists name."""

import argparse
import csv
import hashlib
import http.client
import sys
import urllib.parse
import urllib.request
from pathlib import Path
from typing import NamedTuple

import convert

EXPERIMENTS = Path(__file__).resolve().parent.parent
MAX_BYTES = 128 << 20
TIMEOUT_SECONDS = 60
CHANGED = "it is not the file that the study ran, by its SHA-256"
ADVICE = """If a library has changed a file, name a mirror or a folder that has the earlier one.
Or take it as it is, with --accept-changed; its runs then do not compare with the published ones."""


class Listed(NamedTuple):
    folder: str
    file: str
    address: str
    sha256: str


def read_list(path: Path) -> list[Listed]:
    models = []
    for cells in csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines(), restval=""):
        line = {column.strip().lower(): cell.strip() for column, cell in cells.items() if column}
        sha256 = line.get("sha256", "").lower()
        models.append(Listed(Path(line["folder"]).name, Path(line["file"]).name, line["address"], sha256))
    return [model for model in models if any(model)]


def has_hash(content: bytes, sha256: str) -> bool:
    """Any content will do where no hash is listed."""
    return sha256 in ("", hashlib.sha256(content).hexdigest())


def read(address: str) -> bytes:
    """The whole content of a web address or a file."""
    if not address.startswith(("http://", "https://")):
        return Path(address).read_bytes()
    with urllib.request.urlopen(address, timeout=TIMEOUT_SECONDS) as response:
        content: bytes = response.read(MAX_BYTES + 1)
        length = response.headers.get("Content-Length")
    if len(content) > MAX_BYTES:
        raise ValueError(f"it is larger than {MAX_BYTES >> 20} MB")
    if length is not None and len(content) != int(length):
        raise ValueError(f"the download was cut off after {len(content)} of {length} bytes")
    return content


def as_model(content: bytes, address: str, file: str) -> bytes:
    """The model file. A server need not state a length, so its content is checked too."""
    if content.lstrip().startswith(b"<") and b"<osil" not in content[:1000]:
        raise ValueError("it is a web page, not a model")
    if address.endswith(".in"):
        return convert.box_qp(content.decode()).encode()
    if address.endswith(".json"):
        return convert.pooling(content.decode()).encode()
    if file.endswith(".lp") and content.lower().split()[-1:] != [b"end"]:
        raise ValueError("it does not close with `End`, so it was cut off")
    if file.endswith(".qplib") and not convert.ends_like_qplib(content.decode(errors="replace")):
        raise ValueError("it does not close with its counts of names, so it was cut off")
    return content


def under(base: str, file: str) -> str:
    return f"{base.rstrip('/')}/{urllib.parse.quote(file) if '://' in base else file}"


def fetch(addresses: list[str], target: Path, sha256: str) -> list[str]:
    """Saves the first address that gives the model. Returns the causes if none does."""
    causes = []
    for address in addresses:
        try:
            model = as_model(read(address), address, target.name)
            if not has_hash(model, sha256):
                raise ValueError(CHANGED)
            target.parent.mkdir(parents=True, exist_ok=True)
            # The configs' patterns do not match a file that is half written.
            partial = target.parent.parent / f".{target.name}.partial"
            partial.write_bytes(model)
            partial.replace(target)
            return []
        except (OSError, ValueError, LookupError, http.client.HTTPException) as error:
            cause = error.strerror if isinstance(error, OSError) and error.strerror else error
            causes.append(f"{address}: {cause}")
    return causes


def main() -> int:
    parser = argparse.ArgumentParser(prog="just fetch-models", description=__doc__)
    parser.add_argument(
        "base", nargs="*", help="addresses or folders that hold the files under their own names"
    )
    parser.add_argument(
        "--list", type=Path, action="append", help="a list to use instead of the studies' own"
    )
    parser.add_argument(
        "--into", type=Path, default=EXPERIMENTS.parent / "models", help="where the models go"
    )
    parser.add_argument(
        "--accept-changed", action="store_true", help="also keep a file that lacks its listed hash"
    )
    arguments = parser.parse_args()
    for base in arguments.base:
        if "://" not in base and not Path(base).is_dir():
            parser.error(f"{base} is neither a web address nor a folder")

    fetched = present = missing = 0
    has_changed = False
    for path in arguments.list or sorted(EXPERIMENTS.glob("*/models.csv")):
        try:
            models = read_list(path)
        except (OSError, ValueError) as error:
            parser.error(f"{path}: {error}")
        except KeyError as column:
            parser.error(
                f"{path}:1: the column {column} is missing; the first line must be `file,folder,address`"
            )
        if not models:
            parser.error(f"{path}: it lists no model")
        for folder, file, address, listed_hash in models:
            target = arguments.into / folder / file
            sha256 = "" if arguments.accept_changed else listed_hash
            if target.is_file() and has_hash(target.read_bytes(), sha256):
                present += 1
                continue
            addresses = [under(base, file) for base in arguments.base] or [address]
            # A file that is there may be the user's own work, so it is never replaced.
            causes = (
                [f"{target}: {CHANGED}; delete it"] if target.is_file() else fetch(addresses, target, sha256)
            )
            if causes:
                missing += 1
                has_changed |= any(CHANGED in cause for cause in causes)
                print(f"{file} is missing: {'; '.join(causes)}", file=sys.stderr)
            else:
                fetched += 1
    if has_changed:
        print(ADVICE, file=sys.stderr)
    print(f"{arguments.into}: {fetched} fetched, {present} there already, {missing} missing")
    return 1 if missing else 0


if __name__ == "__main__":
    sys.exit(main())
