#include <gtest/gtest.h>

#include <limits>

#include "base/limits.h"
#include "support/messages.h"
#include "text/decode.h"
#include "text/field.h"
#include "text/words.h"

namespace fathom {
namespace {

using namespace std::string_literals;

TEST(Decode, GivesTheSameTextForEveryEncoding) {
  for (const std::string& bytes : {
           "a\xe2\x88\x92\n"s,
           "\xef\xbb\xbf"
           "a\xe2\x88\x92\r\n"s,
           "a\xe2\x88\x92\r\x1a"s,
           "\xff\xfe"
           "a\0\x12\x22\r\0\n\0"s,
           "\xfe\xff\0a\x22\x12\0\n"s,
           "a\0\x12\x22\n\0"s,
           "\0a\x22\x12\0\n"s,
           "\xff\xfe\0\0a\0\0\0\x12\x22\0\0\n\0\0\0"s,
       }) {
    Warnings warnings;
    EXPECT_EQ(decode_text(bytes, "f", warnings), "a\u2212\n");
    EXPECT_EQ(warnings.text, "");
  }
}

TEST(Decode, SaysWhenItGuessesOrFails) {
  Warnings warnings;
  EXPECT_EQ(decode_text("\nZo\xeb \x96\x81\u00e9", "f", warnings), "\nZo\u00eb \u2013\ufffd\u00e9");
  EXPECT_TRUE(mentions(warnings.text, {"f:2", "Windows-1252"}));
  EXPECT_TRUE(mentions(refusal([&] {
                         decode_text(
                             "\xff\xfe"
                             "a\0b"s,
                             "f", warnings);
                       }),
                       {"UTF-16LE"}));
  EXPECT_TRUE(mentions(refusal([&] { decode_text("abc\0def"s, "f", warnings); }), {"not a text file"}));
  const std::string large(limits::kFileBytes + 1, ' ');
  EXPECT_TRUE(mentions(refusal([&] { decode_text(large, "f", warnings); }), {"file size"}));
}

TEST(Numeral, TidiesSpellingsAndKeepsDigits) {
  for (const auto& [typed, tidy] :
       std::initializer_list<std::pair<const char*, const char*>>{{"1E+014", "1e14"},
                                                                  {"+0.500", "0.500"},
                                                                  {"\u22121.5e\u221203", "-1.5e-3"},
                                                                  {".5", "0.5"},
                                                                  {"5.", "5"},
                                                                  {"007", "7"},
                                                                  {" 0.12\n  34\\\n56 ", "0.123456"},
                                                                  {"1_000", "1000"}}) {
    EXPECT_EQ(Numeral(typed).text(), tidy);
  }
}

TEST(Numeral, RefusesWhatIsNoNumber) {
  for (const char* typed :
       {"", "-", ".", "1e", "e5", "1.2.3", "0x10", "nan", "inf", "--1", "1e5.5", "0.5 0.3"}) {
    EXPECT_TRUE(mentions(refusal([&] { Numeral{typed}; }), {"not a decimal number"})) << typed;
  }
  EXPECT_TRUE(mentions(refusal([] { Numeral("0,75"); }), {"0,75", "decimal comma"}));
  EXPECT_TRUE(mentions(refusal([] { Numeral("1e99999999999999999999"); }), {"exponent"}));
  EXPECT_TRUE(mentions(refusal([] { Numeral(std::string(limits::kDigits + 1, '7')); }), {"digits", "limit"}));
}

TEST(Numeral, KnowsItsValue) {
  EXPECT_EQ(Numeral("0.00125e-997").exponent(), -1000);
  EXPECT_EQ(Numeral("0.00125e-997").mantissa(), 1.25);
  EXPECT_EQ(Numeral("-12.5e-1").to_double(), -1.25);
  EXPECT_EQ(Numeral("1e1000").to_double(), std::numeric_limits<double>::infinity());
  EXPECT_EQ(Numeral("1e-1000").to_double(), 0);
  EXPECT_EQ(Numeral("9007199254740993").to_integer(), (std::int64_t{1} << 53) + 1);
  EXPECT_EQ(Numeral("-2.50e6").to_integer(), -2'500'000);
  EXPECT_EQ(Numeral("0.0").to_integer(), 0);
  EXPECT_FALSE(Numeral("2.5").to_integer());
  EXPECT_FALSE(Numeral("1e19").to_integer());
  EXPECT_FALSE(Numeral("10.0e4").exceeds_power_of_ten(5));
  EXPECT_TRUE(Numeral("10.000000000000000000001e4").exceeds_power_of_ten(5));
}

TEST(Json, ReadsWhatPeopleType) {
  const Json json = parse_json(
      "// note\n{\"a\": [1e1000, 0.12345678901234567890123,], /* \" */ \u201cb\u201d: \"x//y\", # too\n"
      "\"c\": +1.5\n  25, \"d\": {\"e\": null, \"f\": true,},}",
      "f");
  EXPECT_EQ(Field(json, "f").at("c").decimal().text(), "1.525");
  EXPECT_EQ(json.items[0].items[0].text, "1e1000");
  EXPECT_EQ(json.items[0].items[1].text, "0.12345678901234567890123");
  EXPECT_EQ(json.items[1].text, "x//y");
  EXPECT_EQ(write_json(json.items[3]), "{\n  \"e\": null,\n  \"f\": true\n}\n");
}

TEST(Json, NamesThePlaceOfAnError) {
  for (const auto& [text, message] : std::initializer_list<std::pair<std::string, std::string>>{
           {"{\n \"a\": 1\n \"b\": 2}", "f:3:4"},
           {"{\"a\": 1,\n \"A\": 2}", "f:2:2: duplicate key \"A\""},
           {"{\"\u00e9\": 'x'}", "f:1:7"},
           {"{\"a\": [,]}", "f:1:8"},
           {"{\"a\": 1", "end of input"},
           {"{} {}", "f:1:4"},
           {"{\"a\": \"x", "never closed"},
           {"{} /*", "never closed"},
           {std::string(limits::kNesting + 1, '['), "nesting"}}) {
    EXPECT_TRUE(mentions(refusal([source = text] { parse_json(source, "f"); }), {message}));
  }
}

TEST(Json, EscapesWhatItWrites) {
  const std::string text = "\"quoted\" \\ \n\x1b \u00e9";
  EXPECT_EQ(parse_json(write_json(Json::string(text)), "f").text, text);
}

TEST(Field, NamesTheKeyAndTheCause) {
  const Json json = parse_json("{\"Light\": {\n\"glos\": 2, \"n\": 50.000, \"x\": 1,5}}", "f");
  const Field light = Field(json, "f").at("light");
  EXPECT_EQ(refusal([&] {
              light.allow_keys({"n", "x", "gloss"});
            }),
            "f:2:9: light: unknown key \"glos\"; did you mean \"gloss\"?");
  EXPECT_TRUE(mentions(refusal([&] { light.at("glos").number(0, 1); }), {"light.glos", "0 to 1"}));
  EXPECT_TRUE(mentions(refusal([&] { light.at("n").integer(0, 100000); }), {"light.n", "thousands"}));
  EXPECT_TRUE(mentions(refusal([&] { light.at("x").number(0, 9); }), {"light.x", "decimal comma"}));
  EXPECT_TRUE(mentions(refusal([&] { light.items(0, 1); }), {"expected a list, not an object"}));
}

TEST(Words, KeepControlCharactersOffTheTerminal) {
  EXPECT_EQ(printable("\u00e9\x1b[2J\xff\u009b"), "\u00e9\\x1b[2J\\xff\\xc2\\x9b");
  EXPECT_LT(in_quotes(std::string(10000, 'x')).size(), 80);
}

}  // namespace
}  // namespace fathom
