//! Dates, processes, sockets and the system, none of which a run touches.

use super::Family;
use super::collections::make;
use super::row::Action::*;
use super::row::*;
use crate::aime::eval::value::Value;

const CLOCK: Action = Outside("depends on the clock.");
const CALENDAR: Action = Outside("works on a date or a time, which exprls does not follow.");
const DISK: Action = Outside("works on a file, which exprls never opens.");
const PROCESS: Action = Outside("works on a process, which exprls never starts.");
const SOCKET: Action = Outside("works on a socket, which exprls never opens.");
const EVENTS: Action = Outside("works on an event loop, which exprls does not follow.");

pub(super) static DATES: Family = Family {
    name: "dates and times",
    summary: "Points in time, whose functions start with `d_`, and spans of time, with `t_`.",
    details: "Dates go by the machine's time zone, so a run stops at them.",
    rows: rows! {
        DATE "date" () "Makes a date." => Run(make);
        TIME "time" () "Makes a span of time." => Run(make);
        DATE "now" () "Makes a date of this moment." => CLOCK;
        DATE "d_now" (DATE d) "Sets a date to this moment." => CLOCK;
        DATE "date3" (INTEGER year, INTEGER month, INTEGER day) "Makes the date at which a day starts." => CALENDAR;
        DATE "date6" (INTEGER year, INTEGER month, INTEGER day, INTEGER hour, INTEGER minute, INTEGER second) "Makes a date of its parts." => CALENDAR;
        DATE "d_solve" (DATE d, INTEGER year, INTEGER month, INTEGER day) "Sets a date to the start of a day." => CALENDAR;
        DATE "d_resolve" (DATE d, INTEGER year, INTEGER month, INTEGER day, INTEGER hour, INTEGER minute, INTEGER second, INTEGER microsecond) "Sets a date from its parts." => CALENDAR;
        OWNER "#_fix" of "d t" (OWNER x, INTEGER seconds, INTEGER microseconds) "Sets the {owner} from a count of seconds." => CALENDAR;
        OWNER "#_copy" of "d t" (OWNER target, OWNER source) "Sets one {owner} to another." => CALENDAR;
        INTEGER "#_compare" of "d t" (OWNER a, OWNER b) "Gives 0 if the two are equal, less than 0 if `a` is less, and else more." => CALENDAR;
        DATE "d_add" (DATE d, TIME t) "Moves a date on by a span." => CALENDAR;
        DATE "d_off" (DATE d, INTEGER seconds) "Moves a date on by seconds." => CALENDAR;
        DATE "d_offset" (DATE d, INTEGER seconds, INTEGER microseconds) "Moves a date on by seconds and microseconds." => CALENDAR;
        TIME "d_diff" (DATE a, DATE b) "Gives the span `a` less `b`." => CALENDAR;
        TIME "t_ddiff" (TIME t, DATE a, DATE b) "Sets a span to `a` less `b`." => CALENDAR;
        REAL "#_real" of "d t" (OWNER x) "Gives the {owner} in seconds, with a fraction." => CALENDAR;
        INTEGER "#_second" of "d t" (OWNER x) "Gives the {owner} in whole seconds." => CALENDAR;
        INTEGER "#_microsecond" of "d t" (OWNER x) "Gives the microsecond of the second." => CALENDAR;
        INTEGER "#_s_frame" of "d t" (OWNER x) "Gives the sixtieth of the second." => CALENDAR;
        INTEGER "#_m_second" of "d t" (OWNER x) "Gives the second of the minute." => CALENDAR;
        INTEGER "#_h_minute" of "d t" (OWNER x) "Gives the minute of the hour." => CALENDAR;
        INTEGER "#_d_hour" of "d t" (OWNER x) "Gives the hour of the day." => CALENDAR;
        INTEGER "t_day" (TIME t) "Gives the whole days of a span." => CALENDAR;
        INTEGER "t_sign" (TIME t) "Gives -1, 0 or 1, by the sign of a span." => CALENDAR;
        INTEGER "d_w_day" (DATE d) "Gives the day of the week, with 1 for Sunday." => CALENDAR;
        INTEGER "d_m_day" (DATE d) "Gives the day of the month." => CALENDAR;
        INTEGER "d_y_day" (DATE d) "Gives the day of the year." => CALENDAR;
        INTEGER "d_y_month" (DATE d) "Gives the month, from 1." => CALENDAR;
        INTEGER "d_year" (DATE d) "Gives the year." => CALENDAR;
        TEXT "d_n_day d_3_day" (DATE d) "Names the day of the week: `d_n_day` in full, `d_3_day` in three letters." => CALENDAR;
        TEXT "d_n_month d_3_month" (DATE d) "Names the month: `d_n_month` in full, `d_3_month` in three letters." => CALENDAR;
    },
};

pub(super) static FAMILY: Family = Family {
    name: "the system",
    summary: "Paths, processes, sockets and events.",
    details: "An `sshell` runs a command and collects its output. An `xshell` runs one beside the program, with pipes. \
              A `dispatch` calls functions when files are ready or times come. A run stops at all of these.",
    rows: rows! {
        VOID "sleep usleep" (INTEGER span) "Waits: `sleep` for seconds, `usleep` for microseconds." => Run(|_| Ok(Value::Void));
        INTEGER "access" (TEXT path, INTEGER mode) "Gives 0 if a file may be used as `R_OK` and the like say." => DISK;
        OBJECT "stat" (TEXT path, REST_REF fields) "Gives facts on a file, named by `ST_SIZE` and the like." => DISK;
        OBJECT "fstat" (INTEGER descriptor, REST_REF fields) "Is `stat` for a descriptor." => DISK;
        VOID "chdir" (TEXT path) "Changes the current folder." => DISK;
        VOID "mkdir" (TEXT path, INTEGER mode) "Makes a folder." => DISK;
        VOID "rmdir" (TEXT path) "Removes an empty folder." => DISK;
        VOID "remove unlink" (TEXT path) "Removes a file." => DISK;
        VOID "rename" (TEXT old, TEXT new) "Renames a file." => DISK;
        VOID "chmod" (TEXT path, INTEGER mode) "Changes who may use a file." => DISK;
        VOID "chown" (TEXT path, INTEGER user, INTEGER group) "Changes who owns a file." => DISK;
        INTEGER "dup" (INTEGER descriptor) "Copies a descriptor." => DISK;
        INTEGER "dup2" (INTEGER descriptor, INTEGER target) "Copies a descriptor to a given number." => DISK;
        VOID "pipe" (FILE input, FILE output, INTEGER flags) "Opens two files as the ends of a pipe." => DISK;
        INTEGER "getpid" () "Gives the number of this process." => PROCESS;
        INTEGER "getppid" () "Gives the number of the parent process." => PROCESS;
        VOID "kill" (INTEGER process, INTEGER signal) "Sends a signal to a process." => PROCESS;
        VOID "raise" (INTEGER signal) "Sends a signal to this process." => PROCESS;

        FILE "tcpip_listen" (FILE f, INTEGER port, INTEGER flags) "Listens on a TCP port." => SOCKET;
        FILE "tcpunix_listen" (FILE f, TEXT path, INTEGER flags) "Listens on a socket file." => SOCKET;
        VOID "accept" (FILE input, FILE output, FILE listener, INTEGER flags) "Takes the next connection." => SOCKET;
        VOID "tcpip_connect" (FILE input, FILE output, TEXT host, INTEGER port, INTEGER flags) "Connects to a TCP port." => SOCKET;
        VOID "tcpunix_connect" (FILE input, FILE output, TEXT path, INTEGER flags) "Connects to a socket file." => SOCKET;

        SSHELL "sshell" () "Makes a command whose output is collected." => Run(make);
        XSHELL "xshell" () "Makes a command that runs beside the program." => Run(make);
        DATA "#_path" of "ss xs" (OWNER shell) "Gives the data that holds the path of the command." => PROCESS;
        LIST "#_argv" of "ss xs" (OWNER shell) "Gives the list that holds the arguments of the command." => PROCESS;
        OWNER "#_plan" of "ss xs" (OWNER shell, REST words) "Adds to the arguments of the command." => PROCESS;
        OWNER "#_fashion #_refine" of "ss xs" (OWNER shell, INTEGER flags) "Sets flags of the command with `fashion`, and clears them with `refine`." => PROCESS;
        TEXT "ss_link ss_line" (SSHELL shell) "Runs the command, and gives its output. `ss_link` fails if the command does." => PROCESS;
        DATA "ss_read" (SSHELL shell) "Gives the output of the last run as data." => PROCESS;
        TIME "ss_wait" (SSHELL shell) "Gives the span for which the command may run." => PROCESS;
        XSHELL "xs_lead" (XSHELL shell) "Starts the command." => PROCESS;
        FILE "xs_read xs_output" (XSHELL shell) "Gives the file that reads what the command prints." => PROCESS;
        FILE "xs_write xs_input" (XSHELL shell) "Gives the file that writes to the command." => PROCESS;
        XSHELL "xs_fold" (XSHELL shell, FILE f) "Makes a file the input of the command." => PROCESS;
        XSHELL "xs_pipe" (XSHELL shell, FILE f) "Makes a file the output of the command." => PROCESS;
        XSHELL "xs_mind" (XSHELL shell, FILE f) "Sends the errors of the command to a file." => PROCESS;
        XSHELL "xs_spend" (XSHELL shell) "Waits for the command to end." => PROCESS;
        XSHELL "xs_waste" (XSHELL shell, INTEGER seconds, INTEGER microseconds) "Waits a while for the command to end." => PROCESS;
        INTEGER "xs_pid" (XSHELL shell) "Gives the number of the command's process, or -1." => PROCESS;
        XSHELL "xs_kill" (XSHELL shell, INTEGER signal) "Sends a signal to the command." => PROCESS;
        INTEGER "xs_exited" (XSHELL shell, INTEGER_REF status) "Tests whether the command has ended by itself, and stores its status." => PROCESS;
        INTEGER "xs_signaled" (XSHELL shell, INTEGER_REF signal) "Tests whether a signal has ended the command, and stores which." => PROCESS;

        DISPATCH "dispatch" () "Makes an event loop." => Run(make);
        DISPATCH "w_press" (DISPATCH w) "Runs the loop until nothing is left to wait for." => EVENTS;
        VOID "w_suspend" (DISPATCH w) "Makes the loop return." => EVENTS;
        VOID "w_watch" (DISPATCH w, FILE f, FUNCTION handler, REST arguments) "Has a function called whenever a file can be read." => EVENTS;
        VOID "w_register" (DISPATCH w, FILE f) "Has the loop write out a file when it can." => EVENTS;
        VOID "w_resign" (DISPATCH w, FILE f) "Takes a file out of the loop." => EVENTS;
        DISPATCH "w_schedule w_program" (DISPATCH w, DATE when, FUNCTION handler, REST arguments) "Has a function called at a date." => EVENTS;
        DISPATCH "w_defer" (DISPATCH w, INTEGER seconds, FUNCTION handler, REST arguments) "Has a function called after a while." => EVENTS;
        VOID "w_cancel" (DISPATCH w, DATE when) "Calls off what was due at a date." => EVENTS;
        VOID "w_queue" (DISPATCH w, OBJECT tag, FUNCTION handler, REST arguments) "Has a function called in each round of the loop." => EVENTS;
        VOID "w_expire" (DISPATCH w, OBJECT tag) "Ends what `w_queue` has started." => EVENTS;
    },
};
