//! Runs one application. Those that reach outside the dialplan only set what the catalogue says.

use super::{Break, Call, Flow};
use crate::asterisk::catalog::parameters::of_application;
use crate::asterisk::catalog::{self, Application, Behaviour};
use crate::asterisk::eval::functions::split;
use crate::asterisk::eval::{Halt, is_true, known};
use crate::asterisk::lower::text::Span;
use crate::markdown::code;

impl Call<'_> {
    /// `text` is substituted already.
    pub(super) fn run_application(&mut self, name: &str, text: &str) -> Flow {
        let Some(application) =
            catalog::application(known(name)?).filter(|it| it.versions.allow(self.version))
        else {
            return self.run_foreign(name);
        };
        match application.entry.name {
            "Set" => self.set(text),
            "MSet" => self.set_several(text),
            "ClearHash" => {
                self.clear_hash(known(text)?);
                Ok(())
            }
            "DBdeltree" => {
                self.remove_tree(known(text)?);
                Ok(())
            }
            "Goto" => self.goto(text),
            "GotoIf" => self.goto_if(text, false),
            "GotoIfTime" => self.goto_if(text, true),
            "Gosub" => self.gosub(text, false),
            "GosubIf" => self.gosub_if(text),
            "AELSub" => {
                let (routine, arguments) = text.split_once(',').unwrap_or((text, ""));
                self.gosub(&format!("{routine},~~s~~,1({arguments})"), false)
            }
            "Return" => self.leave_routine(text),
            "StackPop" => {
                self.pop_stack();
                Ok(())
            }
            "Macro" | "MacroExclusive" => self.run_macro(text),
            "MacroIf" => self.macro_if(text),
            "MacroExit" => Err(Break::MacroExit),
            "While" => self.start_round(text),
            name @ ("EndWhile" | "ContinueWhile") => {
                self.end_round(name == "EndWhile");
                Ok(())
            }
            "ExitWhile" => self.exit_loop(),
            "If" | "ElseIf" => self.branch(text),
            "Else" | "ExitIf" => self.skip_branches(),
            "EndIf" => Ok(()),
            "Exec" => self.exec(text),
            "TryExec" => self.try_exec(text),
            "ExecIf" => self.exec_if(text),
            "ExecIfTime" => self.exec_if_time(text),
            "RaiseException" if self.raise(text, "An exception is raised")? => Ok(()),
            "RaiseException" => Err(Break::Hangup(
                "There is no extension `e` for the exception, so the call ends.".into(),
            )),
            "Hangup" => self.hang_up(text),
            name @ ("Busy" | "Congestion") => {
                self.channel.refusal = Some(name.to_ascii_uppercase());
                self.channel.hangup_cause = self.ask("HANGUPCAUSE");
                Err(Break::Hangup(format!("`{name}` turns the caller away.")))
            }
            "Read" if self.channel.has_hung_up => {
                self.store(Span::pasted(text).cut_argument(b',').0.text, "")?;
                Ok(self.store("READSTATUS", "HANGUP")?)
            }
            "Answer" | "Authenticate" | "BackGround" | "Playback" | "Wait" | "WaitExten"
                if self.channel.has_hung_up =>
            {
                self.report("the caller is gone");
                Err(Break::Hangup(String::new()))
            }
            "Wait" => self.wait(text),
            "Read" => self.read_keys(text),
            "ReadExten" => self.read_extension(text),
            "WaitDigit" => self.wait_for_key(text),
            "WaitExten" => self.wait_for_extension(text),
            "BackGround" => self.background(text),
            "Authenticate" => self.authenticate(text),
            "Dial" => self.dial(text),
            "Queue" => self.queue(application, text),
            _ => self.run_outside(application, text),
        }
    }

    pub(super) fn has_application(&self, name: &str) -> bool {
        catalog::application(name).is_some_and(|it| it.versions.allow(self.version))
            || catalog::is_foreign_application(name)
            || self.is_passed_over(name)
    }

    fn run_foreign(&mut self, name: &str) -> Flow {
        if self.has_application(name) {
            return {
                self.hand_over(name);
                Ok(())
            };
        }
        self.drop_call(match (catalog::application(name), self.version) {
            (Some(_), Some(version)) => format!("Asterisk {version} has no application {}", code(name)),
            (Some(_), None) => format!("Asterisk no longer has an application {}", code(name)),
            (None, _) => format!("There is no application {}. If a module of yours has it, add `--given '{name}(*)='`", code(name)),
        })
    }

    pub(super) fn run_outside(&mut self, application: &Application, text: &str) -> Flow {
        let name = application.entry.name;
        if text.is_empty() && of_application(name).is_some_and(|it| it.required > 0) {
            let fault = format!("`{name}` needs an argument");
            return if matches!(name, "Log" | "SendDTMF") {
                self.warn(fault);
                Ok(())
            } else {
                self.drop_call(fault)
            };
        }
        match application.answers() {
            _ if name == "Playback" => {
                self.answer_unless(text.contains("noanswer") || text.contains(",skip"))
            }
            Some(answers) => self.answer_unless(!answers),
            None => self.channel.is_answered = self.channel.is_answered.filter(|it| *it),
        }
        match application.behaviour {
            Behaviour::Logs => {}
            Behaviour::Sets(names) => {
                self.ask_for_all(names);
                // The option `i` of `MixMonitor` names a variable.
                let options =
                    Span::pasted(text).arguments(b',').nth(1).filter(|_| name == "MixMonitor");
                self.ask_for_all(
                    options.and_then(|it| super::prompts::option(it.text, b'i')).as_slice(),
                );
            }
            Behaviour::Fills(names) => {
                self.ask_for_all(&[known(Span::pasted(text).cut_argument(b',').0.text)?]);
                self.ask_for_all(names);
            }
            Behaviour::Redirect => self.ask_for_all(&["CHANNELREDIRECT_STATUS"]),
            behaviour => {
                if behaviour == Behaviour::TakesOver {
                    let fact = format!("{} may keep the call, or send it elsewhere.", code(name));
                    self.pass_over(name, &fact, "if it goes on to the next priority")?;
                }
                self.hand_over(name);
                self.ask_for_all(application.statuses());
            }
        }
        Ok(())
    }

    pub(super) fn answer_unless(&mut self, stays_unanswered: bool) {
        if !stays_unanswered {
            self.channel.is_answered = Some(true);
        }
    }

    fn hang_up(&mut self, cause: &str) -> Flow {
        if known(cause).is_ok_and(|it| !it.is_empty()) && catalog::items::cause(cause).is_none() {
            self.warn(format!("{} is no cause for `Hangup`", code(cause)));
        }
        match catalog::items::cause(cause) {
            Some(number) => {
                (self.channel.hangup_cause, self.channel.refusal) = (number.to_string(), None)
            }
            None if known(cause).is_err() => self.channel.hangup_cause = cause.into(),
            None if self.channel.hangup_cause == "0" => self.channel.hangup_cause = "16".into(),
            None => {}
        }
        Err(Break::Hangup("`Hangup` ends the call.".into()))
    }

    /// Lets some seconds pass. The `Dial` that waits for this channel may give up meanwhile.
    pub(super) fn wait(&mut self, seconds: &str) -> Flow {
        let milliseconds =
            (seconds.trim().parse::<f64>().unwrap_or(0.0).clamp(0.0, 1e6) * 1000.0) as i64;
        self.shared.milliseconds += milliseconds;
        match self.channel.deadline.filter(|_| self.channel.is_answered == Some(false)) {
            Some(deadline) if deadline <= self.shared.milliseconds => {
                (self.shared.milliseconds, self.channel.refusal) =
                    (deadline, Some("NOANSWER".into()));
                Err(Break::Hangup("`Dial` gives up waiting.".into()))
            }
            _ => Ok(()),
        }
    }

    /// Runs `Name(arguments)` as part of the current step.
    fn run_inner(&mut self, name: &str, arguments: &str) -> Flow {
        let inner =
            self.invocation(catalog::application(name).map_or(name, |it| it.entry.name), arguments);
        self.record(|step| step.inner.push(inner));
        self.nested(|call| call.run_application(name, arguments))
    }

    fn exec(&mut self, text: &str) -> Flow {
        if text.is_empty() {
            return Ok(());
        }
        let (name, arguments) = split_call(text);
        let arguments = self.paste(arguments)?;
        self.run_inner(name, &arguments)
    }

    fn try_exec(&mut self, text: &str) -> Flow {
        let status = match self.exec(text) {
            Err(Break::Halt(halt)) => return Err(halt.into()),
            Err(Break::Hangup(reason)) if split_call(text).0.eq_ignore_ascii_case("Hangup") => {
                return Err(Break::Hangup(reason));
            }
            Err(_) if catalog::application(split_call(text).0).is_none() => "NOAPP",
            Err(_) => "FAILED",
            Ok(()) => "SUCCESS",
        };
        Ok(self.store("TRYSTATUS", status)?)
    }

    fn exec_if(&mut self, text: &str) -> Flow {
        if text.find('?').is_none_or(|question| text[..question].contains(',')) {
            self.warn("`ExecIf` is written in its old form, with commas");
            let parts = split(known(text)?, b',', 3, false);
            let part = |position: usize| parts.get(position).map_or("", String::as_str);
            return if is_true(part(0)) { self.run_inner(part(1), part(2)) } else { Ok(()) };
        }
        let (condition, branches) = Span::pasted(text).cut_argument(b'?');
        let Some((yes, no)) = branches.and_then(Span::non_empty).map(|it| it.cut_argument(b':'))
        else {
            return self.drop_call("`ExecIf` has no application after its `?`");
        };
        let no = no.map_or("", |it| it.text);
        let holds = match known(condition.text) {
            Ok(condition) => is_true(condition),
            Err(halt) => return self.exec_either([yes.text, no], halt),
        };
        let (name, arguments) = split_call(if holds { yes.text } else { no });
        if !holds && name.is_empty() {
            return {
                self.report("false → goes on");
                Ok(())
            };
        }
        self.report(format!("{holds} → {}", self.invocation(name, arguments)));
        self.run_inner(name, arguments)
    }

    /// The path does not depend on which branch runs if they only log, or set what then is unknown.
    fn exec_either(&mut self, branches: [&str; 2], halt: Halt) -> Flow {
        let mut targets = Vec::new();
        for (name, arguments) in branches.into_iter().filter(|it| !it.is_empty()).map(split_call) {
            let target = arguments
                .split_once('=')
                .map(|it| it.0)
                .filter(|it| !it.to_ascii_lowercase().contains("hangup_handler"));
            match (catalog::application(name).map(|it| it.behaviour), target) {
                (Some(Behaviour::Logs), _) => {}
                (Some(Behaviour::Set), Some(target)) if !target.starts_with("DB") => {
                    targets.push(target)
                }
                _ => return Err(halt.into()),
            }
        }
        for target in targets {
            let value = self.stand_in(&format!("${{{}}}", target.trim_start_matches('_')), &halt);
            self.store(target, &value)?;
        }
        Ok(())
    }

    fn exec_if_time(&mut self, text: &str) -> Flow {
        let Some((specification, call)) = text.split_once('?') else {
            return self.drop_call(format!("`ExecIfTime` has no `?` in {}", code(known(text)?)));
        };
        if !self.is_within(known(specification)?, true)? {
            return {
                self.report("false → goes on");
                Ok(())
            };
        }
        let (name, arguments) = split_call(call);
        self.report(format!("true → {}", self.invocation(name, arguments)));
        self.run_inner(name, arguments)
    }
}

fn split_call(text: &str) -> (&str, &str) {
    let (name, arguments) = Span::pasted(text).call();
    (name.text, arguments.map_or("", |it| it.text))
}
