//! The option letters of the applications, in any version. One that takes an argument is written with it.

use super::parameters::{Words, words};

pub(super) const DIAL: Words = words! {
    "A(file[:file])" "plays an announcement once the call is answered",
    "a" "answers the caller as soon as the called side answers",
    "b(target)" "runs a routine on each new channel before it rings",
    "B(target)" "runs a routine on this channel first",
    "c" "tells the phones that stop ringing that the call was taken elsewhere",
    "C" "starts the billing record afresh", "d" "lets the caller leave by one key while it rings",
    "D(called[:caller])" "sends key presses after the answer", "e" "runs `h` for the called side too",
    "E" "lets the caller hear the MF or SF digits that are sent", "f(id)" "sets the caller id for a forwarded call",
    "F(target)" "where the called side goes when the caller hangs up",
    "g" "goes on to the next priority when the called side hangs up",
    "G(target)" "after the answer, sends the caller to the target and the called side to the priority after it",
    "h" "the called side may hang up by a key", "H" "the caller may hang up by a key",
    "k" "the called side may park the call", "K" "the caller may park the call", "t" "the called side may transfer",
    "T" "the caller may transfer", "w" "the called side may start `Monitor`", "W" "the caller may start `Monitor`",
    "i" "ignores forwarding", "I" "ignores updates of the connected line",
    "j" "offers the caller's first set of media streams",
    "L(limit[:warning[:repeat]])" "limits the call, in milliseconds", "m(class)" "plays hold music while it rings",
    "M(macro)" "runs a macro on the called side after the answer; gone in version 21",
    "n(mode)" "deletes the name that was recorded for screening",
    "N" "skips screening for a caller who shows a number", "o(id)" "passes the caller id on as it came",
    "O(mode)" "operator mode, between DAHDI lines", "p" "asks the called side whether to take the call",
    "P(key)" "the same, and remembers the answer", "Q(cause)" "the cause given to the phones that did not answer",
    "r(tone)" "plays ringing to the caller, whatever the other side sends",
    "R" "plays ringing until the other side sends audio", "s(tag)" "sets the tag of the caller id",
    "S(seconds)" "ends the call this long after the answer",
    "u(presentation)" "sets whether the number of `f` is shown",
    "U(context[^argument])" "runs extension `s` of a context on the called side after the answer",
    "x" "the called side may start `MixMonitor`", "X" "the caller may start `MixMonitor`",
    "z" "drops the time limit when the call is forwarded",
};

pub(super) const QUEUE: Words = words! {
    "b(target)" "runs a routine on each new channel before it rings",
    "B(target)" "runs a routine on this channel first", "c" "goes on to the next priority when the member hangs up",
    "C" "tells the phones that stop ringing that the call was taken elsewhere", "d" "keeps the delay low, for modems",
    "F(target)" "where the member goes when the caller hangs up", "h" "the called side may hang up by a key",
    "H" "the caller may hang up by a key", "k" "the called side may park the call",
    "K" "the caller may park the call", "t" "the called side may transfer", "T" "the caller may transfer",
    "w" "the called side may start `Monitor`", "W" "the caller may start `Monitor`", "i" "ignores forwarding",
    "I" "ignores updates of the connected line", "m(class)" "chooses the hold music",
    "n" "leaves the queue after one round of ringing", "r" "plays ringing in place of music",
    "R" "plays ringing only while a member's phone rings", "x" "the called side may start `MixMonitor`",
    "X" "the caller may start `MixMonitor`",
};

pub(super) const BRIDGE: Words = words! {
    "F(target)" "where the other channel goes when this one hangs up", "h" "the called side may hang up by a key",
    "H" "the caller may hang up by a key", "k" "the called side may park the call",
    "K" "the caller may park the call", "t" "the called side may transfer", "T" "the caller may transfer",
    "w" "the called side may start `Monitor`", "W" "the caller may start `Monitor`",
    "L(limit[:warning[:repeat]])" "limits the call, in milliseconds", "n" "does not answer first",
    "p" "plays a tone to the other channel", "S(seconds)" "ends the call after this long",
    "x" "hangs the other channel up afterwards",
};

pub(super) const PAGE: Words = words! {
    "A(file)" "plays an announcement to all", "b(target)" "runs a routine on each new channel before it rings",
    "B(target)" "runs a routine on this channel first", "d" "lets the called sides speak too",
    "i" "ignores forwarding", "n" "keeps the announcement from the caller", "q" "plays no beep", "r" "records it",
    "s" "skips devices that are in use",
};

pub(super) const ORIGINATE: Words = words! {
    "a" "goes on without waiting for the answer", "b(target)" "runs a routine on each new channel before it rings",
    "B(target)" "runs a routine on this channel first", "c(number)" "the caller's number",
    "C(codecs)" "the codecs to offer", "n(name)" "the caller's name",
    "v(name=value[^...])" "sets variables on the new channel",
};

pub(super) const FOLLOW_ME: Words = words! {
    "a" "records the caller's name, to announce it", "b(target)" "runs a routine on each new channel before it rings",
    "B(target)" "runs a routine on this channel first", "d" "plays no request to hold",
    "I" "ignores updates of the connected line", "l" "keeps the `Local` channels in the call",
    "n" "says so if nobody is reached", "N" "answers only when someone takes the call",
    "s" "says that the search has begun",
};

pub(super) const SPY: Words = words! {
    "b" "only channels that are in a conversation", "B" "speaks to both sides",
    "c(key)" "the key that moves to the next channel",
    "d" "lets keys switch between listening, whispering and barging", "D" "records the two directions as stereo",
    "e(names)" "only these channels", "E" "ends when the channel hangs up",
    "g(group)" "only channels with this `SPYGROUP`", "l" "keeps a longer audio buffer",
    "n(mailbox)" "says whose channel it is", "N" "does not answer first", "o" "only what the channel sends",
    "q" "plays no beep and no name", "r(name)" "records it", "s" "does not say the technology",
    "S" "ends when no channel is left", "u" "takes the prefix as a whole name or unique id",
    "v(level)" "the volume at the start", "w" "lets the listener speak to the channel",
    "W" "the same, without hearing it", "x(key)" "the key that ends it", "X" "lets a key lead to an extension",
};

pub(super) const VOICE_MAIL: Words = words! {
    "b" "plays the busy greeting", "d(context)" "lets a key lead to an extension",
    "e" "plays the greeting before answering", "g(decibels)" "the gain of the recording",
    "P" "marks the message as priority", "s" "skips the instructions", "S" "skips them if the owner has a greeting",
    "t(file)" "the beep to play", "u" "plays the unavailable greeting", "U" "marks the message as urgent",
};

pub(super) const VOICE_MAIL_MAIN: Words = words! {
    "a(folder)" "starts in this folder", "g(decibels)" "the gain of recordings",
    "p" "takes the mailbox as a prefix of the one keyed in", "r" "lets nothing be deleted",
    "s" "asks for no password",
};

pub(super) const MIX_MONITOR: Words = words! {
    "a" "adds to the file", "b" "records only during a conversation", "B(seconds)" "beeps now and then",
    "c" "gives the voicemail copy the real caller id", "d" "deletes the file afterwards",
    "D" "records the two directions as stereo", "i(variable)" "stores the recording's id",
    "m(mailbox)" "sends a copy as voicemail", "n" "keeps the files of `r` and `t` in step with silence",
    "p" "beeps at the start", "P" "beeps at the end", "r(file)" "records what is received",
    "s(seconds)" "starts late", "S" "keeps the files of `r` and `t` in step, in older versions",
    "t(file)" "records what is sent", "v(level)" "the volume of what is heard",
    "V(level)" "the volume of what is spoken", "W(level)" "the volume of both",
};

pub(super) const MEET_ME: Words = words! {
    "1" "says nothing to the first who joins", "a" "joins as administrator", "A" "joins as a marked user",
    "b" "runs the script in `MEETME_AGI_BACKGROUND`", "c" "says how many there are",
    "C" "goes on after being removed", "d" "creates the conference", "D" "creates it, and asks for a PIN",
    "e" "picks an empty conference", "E" "picks an empty one with no PIN", "F" "passes key presses on",
    "G(file)" "plays an introduction", "i" "announces who joins and leaves, after a review of the name",
    "I" "the same, with no review", "k" "closes it when one is left", "l" "only listens",
    "L(limit[:warning[:repeat]])" "limits the stay, in milliseconds", "m" "starts muted",
    "M(class)" "plays music while alone", "n" "turns the noise filter off", "o" "mutes whoever is silent",
    "p(keys)" "the keys that leave", "P" "always asks for the PIN", "q" "plays no sounds for joining and leaving",
    "r" "records it", "s" "offers a menu on `*`", "S(seconds)" "limits the stay", "t" "only speaks",
    "T" "reports who speaks", "v(mailbox)" "announces by the name in a mailbox",
    "w(seconds)" "waits for a marked user", "x" "leaves with the last marked user",
    "X" "lets a key lead to an extension",
};

pub(super) const DIRECTORY: Words = words! {
    "a" "also searches aliases", "b(letters)" "searches first and last names",
    "c(file)" "reads another file than `voicemail.conf`", "d" "supports ADSI phones", "e" "also says the extension",
    "f(letters)" "searches first names", "l(letters)" "searches last names", "m" "offers several names as a menu",
    "n" "does not answer first", "p(milliseconds)" "pauses after the keys",
    "s" "stores the choice in `DIRECTORY_EXTEN` and does not jump",
    "v" "says the name from the mailbox, in older versions",
};

pub(super) const READ: Words = words! {
    "e" "keeps the terminator if it is the only key", "i" "takes the prompt as the name of a tone",
    "n" "does not answer first", "s" "returns at once if the call is not answered",
    "t(keys)" "the keys that end the input, in place of `#`",
};

pub(super) const READ_EXTEN: Words = words! {
    "i" "takes the prompt as the name of a tone", "n" "does not answer first", "p" "lets `#` end the input",
    "s" "returns at once if the call is not answered",
};

pub(super) const RECORD: Words = words! {
    "a" "adds to the file", "k" "keeps the file if the caller hangs up", "n" "does not answer first",
    "o" "lets `0` end it", "q" "plays no beep", "s" "returns at once if the call is not answered",
    "t" "ends on `*` in place of `#`", "u" "keeps the final silence", "x" "lets no key end it",
    "y" "lets any key end it",
};

pub(super) const BACKGROUND: Words = words! {
    "m" "stops only for a key that is an extension", "n" "does not answer first", "p" "stops for no key",
    "s" "plays nothing if the call is not answered",
};

pub(super) const PLAYBACK: Words = words! {
    "mix" "plays files and phrases of `say.conf`", "noanswer" "does not answer first", "say" "speaks by `say.conf`",
    "skip" "plays nothing if the call is not answered",
};

pub(super) const WAIT_EXTEN: Words = words! {
    "d(tone)" "plays a dial tone meanwhile", "m(class)" "plays hold music meanwhile",
};

pub(super) const AUTHENTICATE: Words = words! {
    "a" "makes the password the account code", "d" "takes the path as a family of the database",
    "m" "reads lines of `account:hash`", "r" "removes the key of `d` after use",
};

pub(super) const ANSWER: Words = words! {
    "i" "does not wait for audio",
};

pub(super) const DISA: Words = words! {
    "n" "does not answer first", "p" "lets `#` end the number",
};

pub(super) const CHAN_IS_AVAIL: Words = words! {
    "a" "lists all that are available", "s" "counts one in use as unavailable",
    "t" "only asks whether the channel exists",
};

pub(super) const PARK: Words = words! {
    "c(target)" "where the call goes when the time is up", "m(class)" "chooses the hold music",
    "r" "plays ringing in place of music", "R" "picks a space by chance", "s" "does not say the space",
    "t(seconds)" "how long it may stay",
};

pub(super) const FAX: Words = words! {
    "a" "answers first, in older versions", "d" "logs details", "f" "allows audio if T.38 fails",
    "F" "uses audio only", "s" "sends progress events", "z" "asks for T.38 itself",
};

pub(super) const FORK_CDR: Words = words! {
    "a" "gives the new record the present answer time", "e" "ends the old record",
    "r" "resets the times of the new record", "v" "copies no variables",
};

pub(super) const RESET_CDR: Words = words! {
    "e" "turns the record on again, in older versions", "v" "keeps the variables",

};

pub(super) const BRIDGE_WAIT: Words = words! {
    "e(kind)" "what is played meanwhile", "m(class)" "chooses the hold music", "n" "does not answer first",
    "S(seconds)" "leaves after this long",
};

pub(super) const BROADCAST: Words = words! {
    "b" "also reaches those they speak with", "l" "keeps a longer audio buffer", "o" "does not mix what comes back",
    "r" "feeds the others through their partners", "s" "listens to the channels", "w" "speaks to the channels",
};

pub(super) const MEMBER: Words = words! {
    "p" "adds the member paused", "r(reason)" "why it is paused",
};

pub(super) const SOFT_HANGUP: Words = words! {
    "a" "ends all channels of the device",
};

pub(super) const PICKUP_CHAN: Words = words! {
    "p" "takes the names as prefixes",
};

pub(super) const SEND_DTMF: Words = words! {
    "a" "answers the channel first",
};

pub(super) const SAY_TIME: Words = words! {
    "j" "lets keys lead to an extension",
};

pub(super) const VM_AUTHENTICATE: Words = words! {
    "s" "plays no first prompt",
};

pub(super) const EXTERNAL_IVR: Words = words! {
    "d" "runs on a channel that has hung up", "i" "goes on after a hangup", "n" "does not answer first",
};

pub(super) const MILLIWATT: Words = words! {
    "m" "pauses a second in every ten", "o" "plays 1000 Hz",
};

pub(super) const SPEECH: Words = words! {
    "n" "does not answer first", "p" "keeps a partial result after a timeout",
};

pub(super) const TONE: Words = words! {
    "d(decibels)" "the threshold", "s" "removes the tone from the audio",
};

pub(super) const TONE_SCAN: Words = words! {
    "f" "also listens for a fax", "v" "also listens for a voice",
};

pub(super) const RECEIVE_MF: Words = words! {
    "d" "delays the audio, to mute more of a tone", "k" "leaves the start signal out", "l" "needs no start signal",
    "m" "mutes the audio meanwhile", "n(digits)" "how many at most", "o" "lets a start signal begin afresh",
    "q" "removes the tones from the audio", "r" "is less strict, for radio", "s" "leaves the end signal out",
};

pub(super) const RECEIVE_SF: Words = words! {
    "d" "delays the audio, to mute more of a tone", "e" "allows up to 16 pulses", "m" "mutes the audio meanwhile",
    "q" "removes the tones from the audio", "r" "is less strict, for radio",
    "t(seconds)" "the longest pause after a digit",
};

pub(super) const JACK: Words = words! {
    "c(name)" "the name of the client", "i(port)" "the input", "n" "starts no server", "o(port)" "the output",
    "s(name)" "the server",
};

pub(super) const SMS: Words = words! {
    "a" "answers", "n" "keeps the text out of the log", "o" "sends octets", "p(milliseconds)" "the first delay",
    "r" "asks for a report", "s" "acts as the service centre", "t" "uses protocol 2",
};

pub(super) const SLA_TRUNK: Words = words! {
    "M(class)" "plays hold music in place of ringing",
};

pub(super) const MINIVM_GREET: Words = words! {
    "b" "plays the busy greeting", "s" "skips the instructions", "u" "plays the unavailable greeting",
};

pub(super) const MINIVM_GREETING: Words = words! {
    "b" "records the busy greeting", "n" "records the name", "t" "records the temporary greeting",
    "u" "records the unavailable greeting",
};
