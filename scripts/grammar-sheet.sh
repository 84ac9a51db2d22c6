#!/bin/sh
# Draws the grammar and bush presets into docs/images/grammars.jpg. Needs ImageMagick.
# Usage, from the project's root: scripts/grammar-sheet.sh [PROGRAM]
set -eu
program=${1:-target/release/arborlab}
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT

set --
for name in algae anabaena koch-island dragon-curve binary-tree \
    plant-a plant-b plant-c plant-d plant-e \
    plant-f hilbert-3d bush bush-leafless flowering-plant \
    rose dandelion cornflower fern oak-grammar \
    pine-grammar elm-grammar vector-bush-1 vector-bush-2 vector-bush-3; do
    "$program" grow "$name" --size 400x400 --backdrop white -o "$folder/$name.png"
    set -- "$@" -label "$name" "$folder/$name.png"
done
mkdir -p docs/images
montage -pointsize 14 "$@" -tile 5x -geometry 200x200+2+2 -quality 76 docs/images/grammars.jpg
