#!/bin/sh
# Installs what is missing (on Debian and Ubuntu), builds, and runs one job.
set -eu
cd "$(dirname "$0")/.."

need() {
  command -v dpkg-query >/dev/null || return 0
  missing=
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
  done
  [ -n "$missing" ] || return 0
  echo "Installing:$missing"
  sudo=$([ "$(id -u)" = 0 ] || echo sudo)
  $sudo apt-get update -qq
  # shellcheck disable=SC2086
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
}

# What every job needs, and any further packages.
install() {
  command -v gnuplot >/dev/null || set -- gnuplot-nox "$@"
  need g++ make cmake libeigen3-dev libboost-math-dev libboost-dev catch2 libcli11-dev \
    libtiff-dev libpng-dev zlib1g-dev libzip-dev nlohmann-json3-dev libgeos-dev libicu-dev \
    fonts-dejavu-core fonts-noto-core fonts-droid-fallback "$@"
}

jobs=$(getconf _NPROCESSORS_ONLN)
build() {
  install
  cmake -S . -B build --log-level=WARNING
  cmake --build build --parallel "$jobs" --target "$@"
}

job=${1:-}
[ $# = 0 ] || shift
case $job in
  demo)
    build demo
    build/bin/l_shape
    build/bin/stages
    mkdir -p results
    build/bin/make_tissue results/tissue.png
    build/bin/capture results/tissue.png --pixel-size 0.5 --unit µm,s --simplify 0.4 --source 60,45 --diffusivity 10 \
      --wall robin:0.3 --times 1:1000:4 --tolerance 1e-3 --output results --overwrite
    build/bin/tortuosity results/tissue.png --pixel-size 0.5 --unit µm --output results --overwrite
    build/bin/make_movie results/movie.tif results/cell.csv
    build/bin/frap results/movie.tif --cell results/cell.csv --binding --output results --overwrite
    echo "see results/shares.png, results/flux.png and results/frames.png"
    ;;
  test)
    build tests
    ctest --test-dir build --output-on-failure --parallel "$jobs" "$@"
    ;;
  gallery)
    build gallery
    build/bin/gallery results "$@"
    ;;
  benchmarks)
    build benchmarks
    OPENBLAS_NUM_THREADS=1 OMP_THREAD_LIMIT=1 build/bin/benchmarks results "$@"
    ;;
  install) install "$@" ;;
  *)
    echo "usage: cmake/run.sh demo | test [CTEST OPTION...] | gallery [STUDY...] | benchmarks [NAME...] | install PACKAGE..." >&2
    exit 2
    ;;
esac
