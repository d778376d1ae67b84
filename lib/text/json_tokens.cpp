#include "text/json_tokens.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/limits.h"
#include "fathom/error.h"
#include "text/words.h"

namespace fathom {
namespace {

constexpr std::string_view kLeftQuote = "\u201c";
constexpr std::string_view kRightQuote = "\u201d";

}  // namespace

JsonTokens::JsonTokens(std::string_view text, std::string_view source)
    : text_(text), source_(source), strict_(text) {
  std::size_t comma = kNotFound;  // The last token, if that is a comma after a value.
  bool after_value = false;
  while (at_ < text_.size()) {
    if (skip_blank_or_comment()) continue;
    const char first = text_[at_];
    if ((first == '}' || first == ']') && comma != kNotFound) strict_[comma] = ' ';
    comma = first == ',' && after_value ? at_ : kNotFound;
    after_value = std::string_view("{[,:").find(first) == kNotFound;
    scan_token();
  }
}

void JsonTokens::fail(std::size_t offset, std::string_view cause) const {
  const JsonToken place = locate({}, std::min(offset, text_.size()));
  throw InputError(fmt::format("{}:{}:{}: {}", source_, place.line, place.column, cause));
}

JsonToken JsonTokens::locate(JsonToken from, std::size_t offset) const {
  for (const char c : text_.substr(from.offset, offset - from.offset)) {
    if (c == '\n') {
      ++from.line;
      from.column = 1;
    } else if ((c & 0xc0) != 0x80) {
      ++from.column;
    }
  }
  return {offset, from.line, from.column};
}

void JsonTokens::blank(std::size_t size) {
  std::fill_n(strict_.data() + at_, size, ' ');
  at_ += size;
}

bool JsonTokens::skip_blank_or_comment() {
  for (const std::string_view space : {" ", "\n", "\t", "\r", "\u00a0", "\u200b", "\ufeff"}) {
    if (looking_at(space)) {
      blank(space.size());
      return true;
    }
  }
  if (looking_at("//") || looking_at("#")) {
    blank(std::min(text_.find('\n', at_), text_.size()) - at_);
    return true;
  }
  if (!looking_at("/*")) return false;
  const std::size_t end = text_.find("*/", at_ + 2);
  if (end == kNotFound) fail(at_, "this comment is never closed");
  blank(end + 2 - at_);
  return true;
}

void JsonTokens::add_token() {
  if (tokens_.size() == limits::kValues)
    fail(at_, fmt::format("over the limit of {} keys and values", limits::kValues));
  tokens_.push_back(locate(tokens_.empty() ? JsonToken{} : tokens_.back(), at_));
}

void JsonTokens::scan_token() {
  const char first = text_[at_];
  if (first == ',' || first == ':' || first == '}' || first == ']') {
    if (first != ',' && first != ':' && !brackets_.empty()) brackets_.pop_back();
    ++at_;
    return;
  }
  add_token();
  if (first == '{' || first == '[') {
    brackets_ += first;
    if (std::ssize(brackets_) > limits::kNesting)
      fail(at_, fmt::format("nesting is over the limit of {} levels", limits::kNesting));
    ++at_;
  } else if (first == '"' || looking_at(kLeftQuote) || looking_at(kRightQuote)) {
    scan_string();
  } else if (std::string_view("0123456789+-.").find(first) != kNotFound || looking_at("\u2212") ||
             looking_at("\u2013")) {
    scan_number();
  } else {
    const std::string_view word = text_.substr(at_, text_.find_first_of(" \t\n,:]}/#", at_ + 1) - at_);
    if (word != "true" && word != "false" && word != "null") {
      fail(at_, fmt::format("{} is not JSON; keys and text go in double quotes", in_quotes(word)));
    }
    at_ += word.size();
  }
}

void JsonTokens::scan_string() {
  const std::size_t start = at_;
  const bool curly = text_[at_] != '"';
  if (curly) blank(kLeftQuote.size() - 1);
  strict_[at_++] = '"';
  while (at_ < text_.size()) {
    if (curly && looking_at(kRightQuote)) {
      blank(kRightQuote.size());
      strict_[at_ - kRightQuote.size()] = '"';
      return;
    }
    if (looking_at("\\\n") || looking_at("\n") || looking_at("\t")) {
      blank(1);
    } else if (text_[at_] == '\\') {
      at_ += 2;
    } else if (text_[at_++] == '"') {
      return;
    }
  }
  fail(start, "this string is never closed");
}

std::size_t JsonTokens::number_end(std::size_t from) const {
  return std::min(text_.find_first_of(" \t\r\n,:[]{}\"/#", from), text_.size());
}

void JsonTokens::scan_number() {
  std::size_t end = number_end(at_);
  // In an object no digit can follow a value, so one belongs to this number: it is wrapped over lines,
  // or has a decimal comma, which Numeral reports. In an array it would be the next number.
  while (in_object() && end < text_.size()) {
    const std::size_t next = text_[end] == ',' ? end + 1 : text_.find_first_not_of(" \t\r\n", end);
    const std::string_view sequel = text_[end] == ',' ? "0123456789" : "0123456789.eE+-";
    if (next >= text_.size() || sequel.find(text_[next]) == kNotFound) break;
    end = number_end(next);
  }
  const std::size_t start = at_;
  tokens_.back().number = text_.substr(start, end - start);
  blank(end - start);
  strict_[start] = '0';
}

}  // namespace fathom
