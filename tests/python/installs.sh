#!/bin/sh
# Installs the package from a wheel, from a source archive and from git, each into a fresh virtual
# environment outside the checkout, and solves a cloud there. It needs Debian's packages alone.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

/usr/bin/python3 -m build --no-isolation --sdist --wheel --outdir dist "$root/examples/python" > build.log ||
  { cat build.log; exit 1; }
for source in dist/*.whl dist/*.tar.gz "git+file://$root#subdirectory=examples/python"; do
  /usr/bin/python3 -m venv --clear --system-site-packages venv
  venv/bin/pip install --quiet --no-cache-dir --no-index --no-build-isolation "$source"
  venv/bin/python - "$source" << 'END'
import pathlib
import sys

import micromacro as mm

cloud = mm.Layer(thickness=10, scattering=0.999, absorption=0.001, phase=mm.henyey_greenstein(0.85))
answer = mm.solve(mm.Stack(layers=[cloud], left=mm.beam(1.0, 0.5), right=mm.surface(albedo=0.3)), accuracy=1e-6)
print(f"{sys.argv[1]}: {answer.reflectance.value} +- {answer.reflectance.error}")
assert answer.is_accurate()
assert abs(answer.reflectance.value + answer.transmittance.value + answer.absorbed[0].value - 1) < 1e-12
folder = pathlib.Path(mm.__file__).parent
assert folder.is_relative_to(sys.prefix) and (folder / "py.typed").exists() and (folder / "_core.pyi").exists()
END
done
