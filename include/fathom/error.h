#pragma once

#include <stdexcept>

namespace fathom {

/// Something failed while running: a full disk, say.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The input is wrong. The message names the file, the key and the cause.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The monitor asked for the work to stop.
class Cancelled : public Error {
 public:
  Cancelled() : Error("cancelled") {}
};

}  // namespace fathom
