"""What `train` on some of a project's files adds on its other files.

    python benchmarks/training.py proofs.jsonl --project NAME [--minutes 10] [--sample 100]

Run it in the folder of a project that is in the store, and that the shipped model has not seen.
Every third file is left out of the training, and its lemmas are searched with each model in scope
visible. The store's own model is not changed.
"""

import argparse
import random
from pathlib import Path
from tempfile import TemporaryDirectory

from searches import compare, search

from tactician_store import SearchSettings, Store
from tactician_store.predict.learned.model import Model, shipped
from tactician_store.prove.job import ProveRequest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("proofs", type=Path)
    parser.add_argument("--project", required=True)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--sample", type=int, default=100)
    parser.add_argument("--timeout", type=float, default=2)
    args = parser.parse_args()
    with Store() as store, TemporaryDirectory() as folder:
        lemmas, output = store.targets(args.project), Path(folder, "model.json")
        files = sorted({lemma.file for lemma in lemmas})[1::3]
        others = [lemma for lemma in lemmas if lemma.file in files]
        print(store.train([args.project], minutes=args.minutes, leave_out=others, output=output))
        models = {"shipped": shipped(), "trained": Model.decoded(output.read_bytes())}
    targets = random.Random(0).sample(others, min(args.sample, len(others)))
    settings = SearchSettings(timeout=args.timeout)
    runs = {
        name: search(targets, [settings], ProveRequest(model=model))[settings]
        for name, model in models.items()
    }
    compare(runs, args.proofs)


if __name__ == "__main__":
    main()
