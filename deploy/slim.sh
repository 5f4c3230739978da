#!/bin/sh
# Removes from a virtual environment what a server never reads: the libraries' own tests, C headers,
# source maps, and BokehJS as TypeScript declarations and separate modules.
set -eu
cd "$1"/lib/python3*/site-packages

find numba numpy pandas pyarrow scipy panel holoviews -type d -name tests -prune -exec rm -r {} +
find bokeh panel panel_material_ui -type f \( -name '*.js.map' -o -name '*.d.ts' \) -delete
rm -rf bokeh/server/static/js/lib bokeh/server/static/js/compiler.js panel/dist/wheels pyarrow/include
