"""Every figure of docs/performance.md, each beside its baseline: python -m benchmarks"""

import subprocess
import sys

# A process each, so that none is measured in another's memory.
PARTS = ("store", "window", "streets", "wfs", "server")

sys.exit(max(subprocess.call([sys.executable, "-m", f"benchmarks.{part}"]) for part in PARTS))
