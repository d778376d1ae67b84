#pragma once

namespace fathom::cli {

/// Takes over SIGINT, SIGTERM and SIGHUP, and turns SIGPIPE and SIGXFSZ into failed writes. Call it
/// before any thread starts. Work that does not stop by itself soon after a signal, because it is blocked
/// on a pipe, say, is ended by force.
void watch_signals();

/// The signal that asked the program to stop, or 0.
int stop_signal();

/// The exit status after that signal, as a shell would give it.
inline int stop_status() { return 128 + stop_signal(); }

/// Ends the process from any thread, taking its unfinished files with it.
[[noreturn]] void exit_now(int status);

}  // namespace fathom::cli
