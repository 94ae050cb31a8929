# shellcheck shell=bash
# Sourced by the other scripts: the project's root, and the installation of Debian packages.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(g++ cmake ninja-build doctest-dev libcli11-dev libeigen3-dev libfmt-dev libgmsh-dev
  libhwy-dev libmuparser-dev libpugixml-dev libtbb-dev nlohmann-json3-dev python3 python3-pip
  libmd-dev libopenmpi-dev libseccomp-dev libutf8proc-dev openmpi-bin zlib1g-dev
  libgl1 libglu1-mesa libxcursor1 libxft2 libxinerama1) # This line is for Gmsh's SDK.
test_packages=(abigail-tools chromium fonts-dejavu-core gfortran locales pkg-config python3-gmsh
  python3-jsonschema python3-meshio python3-numpy python3-scipy)
lint_packages=(clang-format clang-tidy python3-venv shellcheck)
export root build_packages test_packages lint_packages

as_root() {
  if [ "$(id -u)" -eq 0 ]; then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    echo "Run this as root, then try again: $*" >&2
    return 1
  fi
}

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Going on as if these were installed: $*" >&2
    return
  fi
  local package missing=()
  for package in "$@"; do
    if [[ $(dpkg-query -W -f='${Status}' "$package" 2>/dev/null) != *"ok installed"* ]]; then
      missing+=("$package")
    fi
  done
  if [ ${#missing[@]} -gt 0 ]; then
    echo "Installing ${missing[*]}" >&2
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    as_root "${apt[@]}" update || echo "The package lists may be out of date." >&2
    as_root "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
  fi
}

# install_gmsh FOLDER: unpacks Gmsh's SDK there, if it can be had for this machine.
install_gmsh() {
  local folder=$1 wanted=$root/scripts/gmsh-requirements.txt
  if [ "$(uname -m)" != x86_64 ] || cmp -s "$wanted" "$folder/requirements.txt"; then
    return
  fi
  local download=$folder.download
  rm -rf "$folder" "$download"
  if python3 -m pip download --quiet --disable-pip-version-check --no-deps --only-binary :all: \
    --require-hashes --requirement "$wanted" --dest "$download" >&2; then
    python3 -m zipfile --extract "$download"/*.whl "$download"
    mv "$download"/*.data/data "$folder"
    cp "$wanted" "$folder/requirements.txt"
  else
    echo "Gmsh's SDK could not be installed. Going on with the system's Gmsh." >&2
  fi
  rm -rf "$download"
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
  local folder=$1 defaults=(-G Ninja -DCMAKE_UNITY_BUILD=ON "-DBETTI_GMSH_SDK=$root/build/gmsh")
  shift
  if [ -f "$folder/CMakeCache.txt" ]; then
    defaults=()
  fi
  install_gmsh "$root/build/gmsh"
  cmake -S "$root" -B "$folder" "${defaults[@]}" --log-level=WARNING "$@" >&2
}

# compile FOLDER [TARGET...]
compile() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" \
    --target "${@:-all}" >&2
}
