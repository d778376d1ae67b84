# shellcheck shell=bash disable=SC2154 # scripts/bench loads this, and defines the rest.

# frames_per_second LABEL FRAMES ZOOM_ARGUMENT...
frames_per_second() {
  local label=$1 frames=$2 times=() run
  shift 2
  for ((run = 0; run < runs; run++)); do times+=("$(seconds_once fathom zoom "$@" --frames "$frames" -o -)"); done
  printf '%-52s %6.1f frames a second\n' "$label" "$(ratio "$frames" "$(median "${times[@]}")")"
}

# Films to Y4M, at each size that is given. The strips are of 30 doublings, and play at the usual pace.
part_films() {
  local size compression zoom=(--from-zoom 9.3132257e40) frames=450
  echo '{"keys": [{"time": 0, "cycling": 0.1}, {"time": 10, "set": {"lights.0.azimuth": 0}}]}' >"$work/changing.json"
  fathom find "$(file_of kf_e14)" -o "$work/minibrot.json"
  for size in "${@:-1920x1080}"; do
    frames_per_second "$size, the README's movie" 600 "$work/minibrot.json" --size "$size" --film --fast
    for compression in zip none; do
      local strips=(--from-strips "$work/strips/%d.exr")
      fathom zoom "$(file_of kf_e50)" "${zoom[@]}" --size "$size" --strips --exr-compression $compression -o "${strips[1]}"
      frames_per_second "$size, from strips ($compression), a fixed look" $frames "${strips[@]}"
      frames_per_second "$size, from strips ($compression), a changing look" $frames "${strips[@]}" --timeline "$work/changing.json"
      rm -r "$work/strips"
    done
  done
}

# mean_square FILTER_A FOLDER_A FILTER_B FOLDER_B: of the difference in luma, in levels of 255.
mean_square() {
  ffmpeg -nostdin -i "$work/$2/%d.png" -i "$work/$4/%d.png" \
    -lavfi "[0]format=gray16le,$1[a];[1]format=gray16le,$3[b];[a][b]psnr" -f null - 2>&1 |
    sed -n 's/.*PSNR.* average:\([0-9.]*\).*/\1/p' | jq '255 * 255 / pow(10; . / 10)'
}

# A zoom at the usual pace, held against full frames of 16 samples. Error is the root mean square of the difference, and
# shimmer that of its change from frame to frame at the same place in the plane, which is what the eye follows.
# Sharpness is the share of the true Laplacian that the frames have, which noise does not raise.
part_film_quality() {
  # An eighth, so that the Laplacian is not clipped.
  local edges="lut=c0=val/8,convolution=0m='0 -1 0 -1 4 -1 0 -1 0':0bias=32768"
  # Each frame is 31/30 times the one before it.
  local change='split[old][new];[old]scale=992:558:flags=lanczos,crop=960:540[grown];'
  change+='[new]trim=start_frame=1,setpts=PTS-STARTPTS[next];[next][grown]blend=all_mode=grainextract:shortest=1'
  local scene kind options
  echo '{"ease": 0, "keys": [{"time": 0}, {"time": 0.1, "set": {"lights.0.azimuth": 130.001}}]}' >"$work/restless.json"
  printf '%-28s %6s %8s %10s\n' '' error shimmer sharpness
  (($# > 0)) || set -- kf_e14 kf_e50 flake
  for scene; do
    local from
    from=$(fathom convert "$(file_of "$scene")" --zoom-by "$(jq -n 'pow(30 / 31; 3)')" -o - | jq -r .zoom)
    for kind in truth '1 sample' '4 samples' strips 'strips, changing'; do
      case $kind in
        truth) options=(--samples 16 --uniform-samples) ;;
        ?\ sample*) options=(--samples "${kind::1}") ;;
        strips) options=(--fast) ;;
        *) options=(--fast --timeline "$work/restless.json") ;;
      esac
      fathom zoom "$(file_of "$scene")" --size 960x540 --from-zoom "$from" --frames 4 "${options[@]}" --replace -o "$work/$kind/%d.png"
      [[ $kind != truth ]] || continue
      local own true apart
      own=$(mean_square "$edges" "$kind" lut=c0=32768 truth)
      true=$(mean_square "$edges" truth lut=c0=32768 truth)
      apart=$(mean_square "$edges" "$kind" "$edges" truth)
      printf '%-28s %6.2f %8.2f %10.2f\n' "$scene, $kind" "$(mean_square null "$kind" null truth | jq sqrt)" \
        "$(mean_square "$change" "$kind" "$change" truth | jq sqrt)" "$(jq -n "($own + $true - $apart) / 2 / $true")"
    done
  done
}
