//! `Dial` and `Queue`. A `Local/` channel and the routines of `Dial` run as further legs, one after the other.

use super::channel::{Channel, Position};
use super::prompts::{arguments, option};
use super::{Break, Call, Flow};
use crate::asterisk::catalog::{self, Application};
use crate::asterisk::eval::{Halt, known};
use crate::asterisk::lower::ael::MACRO_BODY;
use crate::markdown::code;

/// If the dialled devices differ, the first of these that any has is the status of the whole.
const PRECEDENCE: [&str; 6] = ["ANSWER", "CANCEL", "NOANSWER", "BUSY", "CONGESTION", "CHANUNAVAIL"];

/// One of the devices that `Dial` calls.
struct Callee<'d> {
    device: &'d str,
    /// Its `DIALSTATUS`, which may be unknown.
    status: String,
    /// Its channel, if a routine has run on it.
    channel: Option<Channel>,
}

impl Call<'_> {
    pub(super) fn dial(&mut self, text: &str) -> Flow {
        let [devices, seconds, options, _] = arguments(text);
        self.ask_for_all(catalog::SET_BY_DIAL);
        if let Some(routine) = option(&options, b'B').filter(|it| !it.is_empty()) {
            self.run_routine(&routine.replace('^', ","))?;
        }
        let mut callees = Vec::new();
        for device in devices.split('&').map(str::trim).filter(|it| !it.is_empty()) {
            if known(device).is_ok() && !device.contains('/') {
                self.channel.set("DIALSTATUS", "");
                return self.drop_call(format!(
                    "{} is not of the form `technology/resource`",
                    code(device)
                ));
            }
            callees.push(self.ring(device, &seconds, option(&options, b'b'))?);
        }
        // One that is not known may answer.
        let rank = |it: &Callee| match PRECEDENCE.iter().position(|status| *status == it.status) {
            Some(0) => 0,
            position => position.map_or(1, |it| it + 1),
        };
        callees.sort_by_key(rank);
        let status = callees.first().map_or("CHANUNAVAIL".into(), |it| it.status.clone());
        self.store("DIALSTATUS", &status)?;
        self.channel.hangup_cause = self.ask("HANGUPCAUSE");
        self.channel.refusal = Some(status.clone());
        let flow = match (known(&status), callees.first_mut()) {
            (Err(_), _) => {
                self.channel.is_answered = self.channel.is_answered.filter(|it| *it);
                self.report("goes on unless it is answered");
                Ok(())
            }
            (Ok("ANSWER"), Some(callee)) => self.connect(callee, &options),
            (Ok("CANCEL"), _) => Err(Break::Hangup("The caller hangs up while it rings.".into())),
            (Ok(status), _) => {
                self.report(status);
                Ok(())
            }
        };
        if !matches!(flow, Err(Break::Halt(_))) {
            for channel in callees.into_iter().filter_map(|it| it.channel) {
                self.on_channel(channel, Self::run_hangup_handlers)?;
            }
        }
        flow
    }

    /// `before` is the routine that runs on the new channel first.
    fn ring<'d>(
        &mut self,
        device: &'d str,
        seconds: &str,
        before: Option<&str>,
    ) -> Result<Callee<'d>, Halt> {
        let resource =
            device.split_once('/').filter(|it| it.0.eq_ignore_ascii_case("Local")).map(|it| it.1);
        let local = resource.and_then(|it| known(it.split('/').next()?).ok()).map(|place| {
            let (extension, context) = place.split_once('@').unwrap_or((place, "default"));
            Position::start(context, extension)
        });
        let mut callee = Callee { device, status: self.ask("DIALSTATUS"), channel: None };
        if let Some(routine) = before
            .filter(|it| !it.is_empty() && (local.is_some() || callee.status != "CHANUNAVAIL"))
        {
            let routine = self.in_full(&routine.replace('^', ","));
            self.on_callee(&mut callee, |call| call.run_routine(&routine))?;
        }
        let Some(at) = local else { return Ok(callee) };
        if !self.exists(&at)? {
            if self.make_sure_of_absence(&at).is_ok() {
                self.warn(format!(
                    "There is no extension {} for the `Local` channel",
                    code(&format!("{}@{}", at.extension, at.context))
                ));
                callee.status = "CHANUNAVAIL".into();
            }
            return Ok(callee);
        }
        let timeout = seconds.trim().parse::<f64>().ok().filter(|it| *it > 0.0);
        let deadline = timeout.map(|it| self.shared.milliseconds + (it.min(1e6) * 1000.0) as i64);
        let caller =
            self.channel.store.iter().filter(|it| it.0.starts_with("CALLERID(")).cloned().collect();
        let variables = callee.channel.as_ref().map(|it| it.variables.clone());
        let (_, leg) = self.on_new_leg(device, at, |call| {
            (call.channel.deadline, call.channel.store) = (deadline, caller);
            variables.into_iter().for_each(|it| call.channel.variables = it);
            call.follow_channel()
        })?;
        callee.status = match (leg.is_answered, leg.refusal, leg.hangup_cause.as_str()) {
            (Some(true), ..) => "ANSWER".into(),
            (None, ..) => callee.status,
            (_, Some(status), _) => status,
            (_, _, "17") => "BUSY".into(),
            (_, _, "34") => "CONGESTION".into(),
            (_, _, "16" | "19") => "NOANSWER".into(),
            (_, _, cause) if known(cause).is_ok() => "CHANUNAVAIL".into(),
            _ => callee.status,
        };
        Ok(callee)
    }

    fn on_callee<T>(
        &mut self,
        callee: &mut Callee,
        work: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let (result, channel) = match callee.channel.take() {
            Some(channel) => self.on_channel(channel, work)?,
            None => self.on_new_leg(
                &format!("the channel to {}", callee.device),
                self.channel.at.clone(),
                work,
            )?,
        };
        callee.channel = Some(channel);
        Ok(result)
    }

    /// The callee has answered.
    fn connect(&mut self, callee: &mut Callee, options: &str) -> Flow {
        self.report("ANSWER");
        let result = match (option(known(options)?, b'U'), option(options, b'M')) {
            (Some(routine), _) => {
                let (context, arguments) = routine.split_once('^').unwrap_or((routine, ""));
                let has_s = self.exists(&Position::start(context, "s"))?
                    || !self.exists(&Position::start(context, MACRO_BODY))?;
                let target = format!(
                    "{context},{},1({})",
                    if has_s { "s" } else { MACRO_BODY },
                    arguments.replace('^', ",")
                );
                self.on_callee(callee, |call| {
                    call.run_routine(&target).map(|()| call.stored_quietly("GOSUB_RESULT"))
                })?
            }
            (_, Some(call))
                if catalog::application("Macro")
                    .is_some_and(|it| it.versions.allow(self.version)) =>
            {
                self.on_callee(callee, |this| match this.run_macro(&call.replace('^', ",")) {
                    Err(Break::Halt(halt)) => Err(halt),
                    _ => Ok(this.stored_quietly("MACRO_RESULT")),
                })?
            }
            _ => String::new(),
        };
        match known(&result)?.to_ascii_uppercase().as_str() {
            "ABORT" => return Err(Break::Hangup("The routine of `Dial` ends the call.".into())),
            "CONTINUE" => return Ok(()),
            status @ ("BUSY" | "CONGESTION") => return Ok(self.store("DIALSTATUS", status)?),
            upper if upper.starts_with("GOTO:") => {
                return self.goto(&result["GOTO:".len()..].replace('^', ","));
            }
            _ => {}
        }
        self.answer_unless(false);
        match (option(options, b'G'), option(options, b'g')) {
            (Some(target), _) => self.goto(&target.replace('^', ",")),
            (_, Some(_)) => {
                self.assume(
                    "With the option `g` of `Dial`, the called side hangs up first.".into(),
                );
                Ok(())
            }
            _ => Err(Break::Hangup(
                "The call is answered, and ends when either side hangs up.".into(),
            )),
        }
    }

    /// A member who answers leaves `QUEUESTATUS` empty.
    pub(super) fn queue(&mut self, application: &Application, text: &str) -> Flow {
        self.run_outside(application, text)?;
        match known(&self.stored_quietly("QUEUESTATUS")) {
            Err(_) => {
                self.report("goes on unless a member answers");
                Ok(())
            }
            Ok("") => {
                self.answer_unless(false);
                Err(Break::Hangup(
                    "A member of the queue answers, and the call ends when either side hangs up."
                        .into(),
                ))
            }
            Ok(status) => {
                self.report(status);
                Ok(())
            }
        }
    }
}
