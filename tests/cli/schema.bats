#!/usr/bin/env bats
load common

SCHEMA=$BATS_TEST_DIRNAME/../../schema/location.schema.json

validate() { jsonschema --output pretty "${@/#/--instance=}" "$SCHEMA"; }

# Both the schema and the reader refuse each file.
all_invalid() {
  local file report
  report=$(validate "$@" 2>&1) || true
  for file in "$@"; do
    [[ $report == *"[ValidationError]===($file)"* ]]
    fails 2 "$file" convert "$file" -o out.json
  done
}

@test "the examples, and what is written from them, fit the schema" {
  for example in "$EXAMPLES"/*.json; do
    fathom convert "$example" -o "$(basename "$example")"
  done
  fathom convert "$BATS_TEST_DIRNAME/../../fuzz/seeds/location/every_key.json" -o every_key.json
  echo '{"lights": [{}], "layers": [{"mask": {"waves": [{}]}}], "fades": [{"look": "gold"}], "palette": [{"at": 0.5, "color": "#123"}]}' | fathom convert - -o every_setting.json
  validate "$EXAMPLES"/*.json ./*.json
}

@test "the reader takes every name in the schema" {
  jq -c '."$defs" | (.step.anyOf[0].enum[] | {formula: .}),
    (.step.anyOf[1].properties | del(.power) | keys[] | {formula: {(.): true}}),
    {look: ({blend: .blend.enum[]}, {transfer: .transfer.enum[]})},
    {look: {layers: ([{source: .source.enum[]}], [{mode: .layer.properties.mode.enum[]}])}}' "$SCHEMA" | split -l 1
  fathom convert x?? -o all.json
}

@test "the schema and the reader agree on every range" {
  # Each numeric key that is in no list, at both of its limits and beyond each.
  jq -c '."$defs" as $defs
    | def cases: if .maximum then
        {fits: true, value: (.minimum, .maximum)},
        {fits: false, value: (.minimum - (.minimum | fabs) - 1, 2 * .maximum)}
      elif .properties then .properties | to_entries[] | .key as $key | .value | cases | .value |= {($key): .}
      elif .anyOf then .anyOf[] | cases
      elif ."$ref" then $defs[."$ref" | ltrimstr("#/$defs/")] | cases
      else empty end;
    cases' "$SCHEMA" >cases
  jq -c 'select(.fits).value' cases | split -l 1 - good-
  jq -c 'select(.fits | not).value' cases | split -l 1 - bad-
  [[ $(wc -l <cases) -gt 100 ]]
  fathom convert good-* -o all.json
  validate good-*
  all_invalid bad-*
}

@test "the schema and the reader refuse the same mistakes" {
  split -l 1 <<'END'
{"centre": {}}
{"center": {"re": "0,5"}}
{"zoom": "0"}
{"zoom": "-1e5"}
{"iterations": 2.5}
{"formula": "supernova"}
{"formula": {"map": "z^2 + c", "power": 3}}
{"formula": []}
{"transform": {"matrix": [[1, 0]]}}
{"look": {"palette": ["#12345"]}}
{"look": {"lights": [{"glos": 2}]}}
END
  all_invalid x??
}
