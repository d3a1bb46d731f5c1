#!/usr/bin/env bash
# Install the wheel for Windows' Python, and run that Python under Wine with these arguments.
# It needs Debian on x86-64 and micromamba. Removing .venv/windows makes it start afresh.
set -euo pipefail
cd "$(dirname "$0")/../.."

cache=$PWD/.venv/windows
export WINEPREFIX=$cache/wine WINEDEBUG=-all
# Python's own C library replaces Wine's. Without the other two, Wine would offer to download them.
export WINEDLLOVERRIDES="ucrtbase=n,b;mscoree,mshtml="
export LC_ALL=C.UTF-8 # which Wine presents as English, with code page 1252
python=$WINEPREFIX/drive_c/Python311
venv="$WINEPREFIX/drive_c/Planning tools" # many users' folders have a space in their path
uv=(.venv/bin/python -m uv --quiet)

# Under Wine 8, Python fails to start if its output is redirected to a file of the host.
run_python() { wine "$@" </dev/null 2>&1 | cat; }

install_programs() {
  local missing=() as_root=()
  command -v wine >/dev/null || missing+=(wine wine64)
  # Without the preloader, a process now and then finds its addresses taken, and fails to start.
  [[ -e /usr/lib/wine/wine64-preloader ]] || missing+=(wine64-preloader)
  command -v x86_64-w64-mingw32-gcc >/dev/null || missing+=(gcc-mingw-w64-x86-64-win32)
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

install_python() {
  if ! command -v micromamba >/dev/null; then
    echo "Install micromamba first. It gets Python for Windows from conda-forge." >&2
    exit 1
  fi
  echo "Setting up Wine and Python for Windows in $cache"
  rm -rf "$cache"
  mkdir -p "$cache/second drive"
  wineboot --init
  winecfg -v win10
  ln -s "../../second drive" "$WINEPREFIX/dosdevices/t:"
  x86_64-w64-mingw32-gcc -shared tests/windows/process_prng.c -ladvapi32 \
    -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
  CONDA_OVERRIDE_WIN=10 micromamba create --yes --quiet --prefix "$python" --platform win-64 \
    --override-channels --channel conda-forge python=3.11
  rm -rf "${python:?}/lib" # micromamba puts pip there, and Wine would confuse it with Lib
  run_python "$python/python.exe" -m venv "$(winepath --windows "$venv")"
  touch "$cache/ready"
}

install_steadyplan() {
  rm -f "$cache"/*.whl
  "${uv[@]}" build --wheel --out-dir "$cache"
  "${uv[@]}" pip install --python-platform x86_64-pc-windows-msvc --python-version 3.11 \
    --target "$venv/Lib/site-packages" --constraint requirements.lock \
    --requirements pyproject.toml pytest
  # Only Windows' own pip writes steadyplan.exe.
  run_python "$venv/Scripts/python.exe" -m pip install --quiet --disable-pip-version-check \
    --no-index --no-deps --no-compile --force-reinstall "$(winepath --windows "$cache"/*.whl)"
}

unset "${!PYTHON@}"
install_programs
trap 'wineserver --kill || true' EXIT # only the processes of this WINEPREFIX
[[ -e $cache/ready ]] || install_python
install_steadyplan
STEADYPLAN_SECOND_DRIVE='T:\' run_python "$venv/Scripts/python.exe" "$@"
