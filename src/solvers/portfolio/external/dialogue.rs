//! A program that answers each line with a line.

use std::io::{self, BufRead, BufReader, PipeWriter, Read, Write};
use std::process::Stdio;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};

use super::group::Group;
use super::process::{MOST_OUTPUT_BYTES, POLL_INTERVAL, command_for};
use crate::budget::Budget;
use crate::solvers::contract::WorkingFolder;

/// The program ends when this is dropped.
pub struct Dialogue {
    questions: Sender<String>,
    answers: Receiver<String>,
    _group: Group,
    _scratch_folder: tempfile::TempDir,
}

impl Dialogue {
    /// The program's last argument is a file that holds `script`.
    pub fn start(words: &[String], folder: WorkingFolder, script: &str) -> io::Result<Self> {
        let (mut command, scratch_folder) = command_for(words, folder, script, &Budget::unlimited())?;
        let ((input_reader, input), (output, output_writer)) = (io::pipe()?, io::pipe()?);
        command.stdin(input_reader).stdout(output_writer).stderr(Stdio::null());
        let group = Group::start(command, scratch_folder.path())?;
        let ((questions, asked), (answered, answers)) = (channel(), channel());
        std::thread::Builder::new().spawn(move || converse(input, BufReader::new(output), &asked, &answered))?;
        Ok(Self { questions, answers, _group: group, _scratch_folder: scratch_folder })
    }

    /// `None` if the program or the budget has ended. No later answer is then to be trusted.
    pub fn ask(&mut self, question: &str, budget: &Budget) -> Option<String> {
        self.questions.send(format!("{question}\n")).ok()?;
        while !budget.is_spent() {
            match self.answers.recv_timeout(POLL_INTERVAL) {
                Err(RecvTimeoutError::Timeout) => {}
                answer => return answer.ok(),
            }
        }
        None
    }
}

fn converse(mut input: PipeWriter, mut output: impl BufRead, asked: &Receiver<String>, answered: &Sender<String>) {
    for question in asked {
        let mut answer = String::new();
        let read = |()| output.by_ref().take(MOST_OUTPUT_BYTES as u64).read_line(&mut answer);
        let is_answered = input.write_all(question.as_bytes()).and_then(read).is_ok() && answer.ends_with('\n');
        if !is_answered || answered.send(answer).is_err() {
            return;
        }
    }
}
