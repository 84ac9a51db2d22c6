#!/bin/sh
# Draws the pictures of docs/gardens.md. It needs ImageMagick; set ARBORLAB to use another build.
set -eu
arborlab=${ARBORLAB:-target/release/arborlab}
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

house() {
    "$arborlab" grow house --age "$1" --set season="$2" --size 560x400 -o "$work/house-$2.png"
}
house 0.4 2
house 1 3
house 1 6
convert "$work"/house-*.png +append -quality 74 docs/images/garden.jpg

# A row of one preset, each plant with its own value of a key.
row() {
    preset=$1 key=$2 spacing=$3 x=0
    shift 3
    echo 'ground.size = [0, 0]' > "$work/row.toml"
    for value; do
        printf '[[plants]]\nat = [%s, 0]\nrecipe = { preset = "%s", %s = %s }\n' "$x" "$preset" "$key" "$value" >> "$work/row.toml"
        x=$((x + spacing))
    done
    "$arborlab" grow "$work/row.toml" --camera 0,3 --size 1400x270 -o "$work/row-$key.png"
}
row oak age 18 0.15 0.3 0.5 0.75 1
row birch parameters.season 10 0 1 2 3 4 5 6 7 8
convert "$work"/row-*.png -append -quality 74 docs/images/age-and-seasons.jpg
