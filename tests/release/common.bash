# shellcheck shell=bash disable=SC2034 # The files that load this use its variables.
# The commands that wrote the stored files. The tests give them again, to today's program.

still=(location.json --size 24x16)
tall=(location.json --size 4x70)
cached=(--center '0,1' --zoom 1e30 --iterations 300 --size 16x9)
frames=(zoom location.json --size 16x10 --frames 4 --ease --turn 30 -o 'frames/%d.png' -o 'frames/%d.exr')
fast=(zoom --center '-0.75,0.1' --zoom 8 --size 16x10 --frames 3 --fast -o 'fast/%d.png')
strips=(zoom --center '-0.75,0.1' --zoom 2 --size 8x4 --iterations 200 --strips --strip-size 36x4 -o 'strips/%d.exr')
