#!/bin/sh
# Installs those of the given Debian packages that are missing. Without apt, it only names them.
set -eu
if ! command -v apt-get > /dev/null; then
  echo "This system has no apt. If the build fails, install its equivalents of: $*"
  exit
fi

missing=
for package; do
  case $(dpkg-query -W -f '${Status}' "$package" 2> /dev/null) in
    *"ok installed"*) ;;
    *) missing="$missing $package" ;;
  esac
done
[ -n "$missing" ] || exit 0

echo "Installing with apt:$missing"
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
# One unreachable source makes the update fail, though it may not be one that is needed.
$sudo apt-get update -qq || true
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
