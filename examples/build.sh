#!/bin/sh
# build.sh FOLDER vulkan|opengl|adopt: compiles one of the examples in C into that folder.
# Set CFLAGS if vulkan/vulkan.h or node_api.h is not where the compiler looks.
set -eu
here=$(dirname "$0")
out=$1
mkdir -p "$out"

# shellcheck disable=SC2086 # CFLAGS is a list of words.
compile() { cc -std=c11 -Wall -Wextra -Wno-missing-field-initializers ${CFLAGS-} "$@"; }

case $2 in
vulkan)
  glslangValidator --quiet -V --vn square -o "$out/square.h" "$here/vulkan/square.comp"
  compile -I "$out" -o "$out/import" "$here/vulkan/import.c" -l:libvulkan.so.1
  compile -o "$out/export" "$here/vulkan/export.c" -l:libvulkan.so.1
  ;;
opengl) compile -o "$out/read" "$here/opengl/read.c" -lEGL -lGL ;;
adopt)
  headers=$(node -p 'path.join(process.execPath, "../../include/node")')
  compile -I "$headers" -shared -fPIC -o "$out/engine.node" "$here/adopt/engine.c" -l:libvulkan.so.1
  ;;
*) echo "No example in C is called $2" >&2 && exit 1 ;;
esac
