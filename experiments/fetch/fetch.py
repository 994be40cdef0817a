"""Downloads the public models that the studies' lists name."""

import argparse
import csv
import http.client
import sys
import urllib.parse
import urllib.request
from pathlib import Path

import convert

EXPERIMENTS = Path(__file__).resolve().parent.parent
MAX_BYTES = 128 << 20
TIMEOUT_SECONDS = 60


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


def fetch(addresses: list[str], target: Path) -> list[str]:
    """Saves the first address that gives the model. Returns the causes if none does."""
    causes = []
    for address in addresses:
        try:
            model = as_model(read(address), address, target.name)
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
    arguments = parser.parse_args()
    for base in arguments.base:
        if "://" not in base and not Path(base).is_dir():
            parser.error(f"{base} is neither a web address nor a folder")

    fetched = present = missing = 0
    for path in arguments.list or sorted(EXPERIMENTS.glob("*/models.csv")):
        try:
            lines = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines(), restval="")
            models = [(Path(line["folder"]).name, Path(line["file"]).name, line["address"]) for line in lines]
            models = [model for model in models if any(model)]
        except (OSError, ValueError) as error:
            parser.error(f"{path}: {error}")
        except KeyError as column:
            parser.error(
                f"{path}:1: the column {column} is missing; the first line must be `file,folder,address`"
            )
        if not models:
            parser.error(f"{path}: it lists no model")
        for folder, file, address in models:
            target = arguments.into / folder / file
            if target.is_file():
                present += 1
            elif causes := fetch([under(base, file) for base in arguments.base] or [address], target):
                missing += 1
                print(f"{file} is missing: {'; '.join(causes)}", file=sys.stderr)
            else:
                fetched += 1
    print(f"{arguments.into}: {fetched} fetched, {present} there already, {missing} missing")
    return 1 if missing else 0


if __name__ == "__main__":
    sys.exit(main())
