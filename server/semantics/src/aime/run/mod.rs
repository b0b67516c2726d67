//! Runs a program from its first line with real values, as aime would.
//!
//! It stops where a value would come from outside, and at its budgets. The program has no static
//! error, so every operator and call has an overload for the types that its operands declare.

mod call;
mod expression;
mod function_values;
mod heap;
mod invocation;
mod journal;
pub(crate) mod positions;
mod statement;
mod values;

use exprls_syntax::TextSize;

use self::function_values::Made;
use self::heap::Heap;
pub(crate) use self::heap::{Key, Object, Stream};
pub(crate) use self::invocation::{Argument, Invocation};
use self::journal::Journal;
use super::eval::types::Type;
use super::eval::value::{Callable, Computed, Stop, Value};
use super::lower::program::{Call, Callee, Form, Origin, Program};
use crate::Sample;
use crate::eval::budget::{Budget, Exhausted};
use crate::markdown::code;
use crate::script::{End, Execution, ExpressionId, Failure, MAX_LOG, MAX_OUTPUT, NameId, Setup};

const MAX_MEMORY: usize = 128 << 20;
const BYTES_PER_STEP: usize = 64;

pub(crate) struct Interpreter<'a> {
    pub(crate) program: &'a Program,
    setup: &'a Setup<'a, Value>,
    pub(crate) heap: Heap,
    /// The variables and arguments of every function that is running.
    cells: Vec<Cell>,
    /// The cells that hold a number which is passed by reference but is no variable, in order.
    temporaries: Vec<usize>,
    frame: Frame,
    made: Vec<std::rc::Rc<Made>>,
    budget: Budget,
    /// No less than the bytes that the run holds.
    memory: usize,
    output: Vec<u8>,
    /// The file that standard output was last written through, or `void`.
    writer: Option<Value>,
    log: Vec<(TextSize, String)>,
    /// The last entry of the log is a line of standard error that has not ended yet.
    is_line_open: bool,
    /// A `trap_q` or the like is running, so errors are not logged.
    pub(crate) is_quiet: bool,
    used_samples: Vec<Sample>,
    /// Where the innermost call of the library stands.
    place: TextSize,
    /// The expressions that the last stop has left so far, the innermost first.
    interrupted: Vec<ExpressionId>,
    journal: Option<Journal>,
}

enum Cell {
    Value(Value),
    /// A parameter that stands for the variable in another cell.
    Reference(usize),
}

#[derive(Default)]
struct Frame {
    /// The cell of the variable with the name `first`. The others follow it.
    base: usize,
    first: usize,
    /// The cells of its arguments, which may be variables of a caller.
    arguments: Vec<usize>,
    /// Those of them that are objects.
    boxed: Vec<usize>,
    /// `None` in a file that has no functions.
    function: Option<NameId>,
}

pub(super) fn execute(program: &Program, setup: &Setup<Value>) -> Execution {
    let mut run = Interpreter {
        program,
        setup,
        heap: Heap::default(),
        cells: Vec::new(),
        temporaries: Vec::new(),
        frame: Frame::default(),
        made: Vec::new(),
        budget: Budget::of(setup.steps),
        memory: 0,
        output: Vec::new(),
        writer: None,
        log: Vec::new(),
        is_line_open: false,
        is_quiet: false,
        used_samples: Vec::new(),
        place: TextSize::default(),
        interrupted: Vec::new(),
        journal: setup.wants_visits.then(|| Journal::new(program)),
    };
    let outcome = run.start();
    // A call that is reached stops the run, and says so itself.
    let unlisted = program
        .expressions
        .iter()
        .find(|it| matches!(it.form, Form::Call(Call { callee: Callee::Unlisted(_), .. })));
    if let Some(call) = unlisted.filter(|_| outcome.is_ok()) {
        let name = code(&program.parse.text()[call.anchor]);
        run.log.push((
            call.anchor.start(),
            format!("aime rejects the program, unless the host adds {name}."),
        ));
    }
    let stopped_at = run.interrupted.first().copied();
    let end = match outcome {
        Ok(value) => End::Ended(Some(run.show(&value))),
        Err(Stop::Exit(_)) => End::Ended(None),
        Err(Stop::Unknown(reason)) => End::Unknown(reason.into()),
        Err(Stop::Lacks(predicate)) => {
            End::Lacks(stopped_at.map_or(program.parse.range(), |it| program.range(it)), predicate)
        }
        Err(stop) => End::Fails(failure(&stop)),
    };
    let place = stopped_at.map(|it| program.range(it).start());
    let visits = run.journal.map(|it| it.finish(program)).unwrap_or_default();
    let Interpreter { output, log, used_samples: samples, interrupted, .. } = run;
    Execution { end, place, interrupted, output, log, samples, visits }
}

/// Words a stop that is an error.
pub(super) fn failure(stop: &Stop) -> Failure {
    match stop {
        Stop::Raised(message) | Stop::Final(message) => {
            let summary =
                if matches!(stop, Stop::Final(_)) { "call of final" } else { "call of error" };
            Failure::new(
                summary,
                format!("aime stops with {}.", code(&String::from_utf8_lossy(message))),
            )
        }
        Stop::Error(summary, message) => Failure::new(summary, message),
        _ => Failure::new("error", "aime stops here."),
    }
}

impl Interpreter<'_> {
    fn start(&mut self) -> Computed {
        let program = self.program;
        if program.is_preprocessed && program.has_directives() {
            return Err(Stop::Unknown(
                "The file needs the C preprocessor, which exprls does not run.",
            ));
        }
        if let Some(last) = program.unended().filter(|_| !self.setup.wants_visits) {
            self.interrupted.push(last);
            return Err(Stop::Error(
                "syntax error",
                "aime expects `;` after each expression.".into(),
            ));
        }
        for name in program.variable_names() {
            if program.variable(name).origin.is_declared()
                && program.variable(name).kind == Type::Unknown
            {
                return Err(Stop::Unknown("The file uses a type that exprls does not know."));
            }
            if let Origin::Undeclared(mention) = program.variable(name).origin
                && self.sample(program.source(mention), mention).is_none()
            {
                self.interrupted.push(mention);
                let name = code(program.source(mention));
                let message = format!(
                    "aime rejects {name}, which is not declared. If the host provides it, give it a sample."
                );
                return Err(Stop::Error(crate::eval::evaluation::UNKNOWN_VARIABLE, message));
            }
        }
        match program.main() {
            Some(main) if program.body.is_empty() => {
                let takes_arguments = program.function(main).signature.rest.is_some()
                    && (!self.setup.arguments.is_empty() || program.has_option("-a"));
                let arguments =
                    if takes_arguments { self.program_arguments()? } else { Vec::new() };
                self.invoke(
                    Callable::Own(main),
                    arguments.into_iter().map(Argument::from).collect(),
                )
            }
            _ if program.body.is_empty() && !program.functions.is_empty() => Err(Stop::Error(
                "no main",
                "aime rejects a program of functions that has no `main`.".into(),
            )),
            _ => {
                self.enter(None, Vec::new())?;
                self.body(&program.body)
            }
        }
    }

    pub(crate) fn program_arguments(&self) -> Computed<Vec<Value>> {
        if self.setup.wants_visits {
            return Err(Stop::Lacks("depends on the arguments of the program."));
        }
        let arguments = self.setup.arguments.iter().map(String::as_str);
        Ok(std::iter::once(self.setup.file_name).chain(arguments).map(Value::text).collect())
    }

    /// The sample that is called `name` where `id` stands.
    fn sample(&mut self, name: &str, id: ExpressionId) -> Option<Value> {
        let (value, sample) = self.setup.stand_in(name, self.program.range(id).start())?;
        self.note_sample(sample);
        Some(value)
    }

    fn note_sample(&mut self, sample: Sample) {
        if !self.used_samples.contains(&sample) && self.used_samples.len() < 32 {
            self.used_samples.push(sample);
        }
    }

    /// Makes the frame of a function, or of the body of the file, and gives the old one.
    fn enter(&mut self, function: Option<NameId>, arguments: Vec<usize>) -> Computed<Frame> {
        let all = self.program.functions.len()..self.program.index.names.len();
        let locals = function.map_or(all, |it| self.program.function(it).locals.clone());
        self.grow(locals.len() * heap::ELEMENT_SIZE)?;
        let frame = Frame {
            base: self.cells.len(),
            first: locals.start,
            arguments,
            boxed: Vec::new(),
            function,
        };
        let unset = |name| Cell::Value(Value::Unset(self.program.variable(NameId(name)).kind));
        self.cells.extend(locals.map(unset));
        Ok(std::mem::replace(&mut self.frame, frame))
    }

    fn own_cell(&self, variable: NameId) -> usize {
        self.frame.base + variable.0 - self.frame.first
    }

    /// The cell that holds the value of `variable`.
    fn cell(&self, variable: NameId) -> usize {
        let own = self.own_cell(variable);
        if let Cell::Reference(cell) = self.cells[own] { cell } else { own }
    }

    fn content(&self, cell: usize) -> &Value {
        match &self.cells[cell] {
            Cell::Value(value) => value,
            Cell::Reference(cell) => self.content(*cell),
        }
    }

    fn put(&mut self, variable: NameId, value: Value) {
        let cell = self.cell(variable);
        self.cells[cell] = Cell::Value(value);
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Computed<()> {
        Ok(self.budget.spend(steps)?)
    }

    /// Runs `body` one level deeper.
    fn nested<T>(&mut self, body: impl FnOnce(&mut Self) -> Computed<T>) -> Computed<T> {
        self.budget.enter()?;
        let result = body(self);
        self.budget.leave();
        result
    }

    /// Pays for making so many bytes. What has been freed since is found by counting anew.
    pub(crate) fn grow(&mut self, bytes: usize) -> Computed<()> {
        self.memory += bytes;
        if self.memory > 2 * MAX_MEMORY {
            let held = |cell: &Cell| {
                heap::ELEMENT_SIZE + if let Cell::Value(it) = cell { it.size() } else { 0 }
            };
            let made = self.made.iter().map(|it| it.size());
            self.memory = self.heap.size() + self.cells.iter().map(held).chain(made).sum::<usize>();
            if self.memory > MAX_MEMORY {
                return Err(Stop::Unknown("The run takes more memory than exprls allows."));
            }
        }
        self.spend(bytes / BYTES_PER_STEP)
    }

    /// Prints to data or a file. `void` stands for standard output.
    pub(crate) fn write(&mut self, target: &Value, bytes: &[u8]) -> Computed<()> {
        self.grow(bytes.len())?;
        match (target != &Value::Void).then(|| self.heap.get_mut(target)) {
            Some(Object::Bytes(data)) if data.len() > super::eval::value::MAX_BYTES => {
                Err(Stop::TOO_LARGE)
            }
            Some(Object::Bytes(data)) => {
                data.extend(bytes);
                Ok(())
            }
            Some(Object::File(Stream::Errors)) => {
                self.write_errors(bytes);
                Ok(())
            }
            None | Some(Object::File(Stream::Output)) => {
                if self.writer.replace(target.clone()).is_some_and(|it| it != *target) {
                    return Err(Stop::Unknown(
                        "Two buffers share standard output, and exprls does not know their order.",
                    ));
                }
                let room = MAX_OUTPUT - self.output.len();
                self.output.extend(&bytes[..room.min(bytes.len())]);
                if bytes.len() > room {
                    Err(Stop::Unknown("The run prints more than exprls allows."))
                } else {
                    Ok(())
                }
            }
            Some(_) => Err(Stop::bad_argument("the file is not open for writing")),
        }
    }

    pub(crate) fn flush(&mut self, file: &Value) -> Computed<()> {
        match self.heap.get(file) {
            Object::File(Stream::Output | Stream::Errors) => {
                self.writer.take_if(|it| it == file);
                Ok(())
            }
            _ => Err(Stop::UNSURE),
        }
    }

    /// Each line of standard error is an entry of the log.
    fn write_errors(&mut self, bytes: &[u8]) {
        for line in String::from_utf8_lossy(bytes).split_inclusive('\n') {
            if !self.is_line_open {
                if self.log.len() == MAX_LOG {
                    return;
                }
                self.log.push((self.place, String::new()));
            }
            self.is_line_open = !line.ends_with('\n');
            if let Some((_, entry)) =
                self.log.last_mut().filter(|it| it.1.len() < MAX_OUTPUT / MAX_LOG)
            {
                *entry += line.trim_end_matches('\n');
            }
        }
    }

    /// Goes on after an error that was trapped.
    pub(crate) fn recover(&mut self, stop: &Stop, is_logged: bool) {
        if is_logged && self.log.len() < MAX_LOG {
            let place =
                self.interrupted.first().map_or(self.place, |it| self.program.range(*it).start());
            self.log
                .push((place, format!("A call fails, and is trapped: {}", failure(stop).message)));
            self.is_line_open = false;
        }
        self.interrupted.clear();
    }
}

impl From<Exhausted> for Stop {
    fn from(exhausted: Exhausted) -> Stop {
        Stop::Unknown(exhausted.reason())
    }
}
