//! What a command or a save was asked for, delivered and verified, and the exit status of that.

use crate::diagnostic::Status;

/// What was requested, which selects the convention for the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// Data, as from `gzip -d`. The reader may stop early.
    Output,
    /// A verdict on the inputs, as from `gzip -t`.
    Verdict,
    /// Whether two things are equal, as from `diff`.
    Comparison,
    /// Whether any line is selected, as from `grep`.
    Search,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExitStatus {
    Success = 0,
    Failure = 1,
    /// A usage error, or a comparison or search that could not be completed.
    Error = 2,
}

/// Failures only accumulate, so a later success cannot hide an earlier one.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    request: Request,
    has_usage_error: bool,
    /// Whether something that was requested could not be read or written.
    is_incomplete: bool,
    /// The worst status of any input.
    integrity: Status,
    /// `None` until the verdict, comparison or search has reached its result.
    answer: Option<bool>,
}

impl Outcome {
    pub fn new(request: Request) -> Self {
        Self {
            request,
            has_usage_error: false,
            is_incomplete: false,
            integrity: Status::Ok,
            answer: None,
        }
    }

    pub fn record_usage_error(&mut self) {
        self.has_usage_error = true;
    }

    pub fn record_incomplete(&mut self) {
        self.is_incomplete = true;
    }

    pub fn record_integrity(&mut self, status: Status) {
        self.integrity = self.integrity.max(status);
    }

    /// Record it before printing it, so that it survives a closed standard output. For a verdict,
    /// `true` means that every input has been checked.
    pub fn record_answer(&mut self, answer: bool) {
        self.answer = Some(answer);
    }

    /// Success means that everything requested was delivered, and that no available checksum or
    /// known defect contradicts it.
    pub fn get_exit_status(self) -> ExitStatus {
        let is_damaged = !self.integrity.is_whole();
        match (self.request, self.answer) {
            _ if self.has_usage_error => ExitStatus::Error,
            (Request::Search, _) if is_damaged => ExitStatus::Error,
            (Request::Comparison | Request::Search, answer)
                if self.is_incomplete || answer.is_none() =>
            {
                ExitStatus::Error
            }
            _ if self.is_incomplete || is_damaged => ExitStatus::Failure,
            (Request::Output, _) | (_, Some(true)) => ExitStatus::Success,
            _ => ExitStatus::Failure,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_request_maps_each_event_to_its_conventional_status() {
        type Event = fn(&mut Outcome);
        let requests = [
            Request::Output,
            Request::Verdict,
            Request::Comparison,
            Request::Search,
        ];
        let cases: [(Option<bool>, Event, [u8; 4]); 7] = [
            (Some(true), |_| {}, [0, 0, 0, 0]),
            (Some(false), |_| {}, [0, 1, 1, 1]),
            (None, |_| {}, [0, 1, 2, 2]),
            (
                Some(true),
                |it| it.record_integrity(Status::Warning),
                [0, 0, 0, 0],
            ),
            (
                Some(true),
                |it| it.record_integrity(Status::Damaged),
                [1, 1, 1, 2],
            ),
            (Some(true), Outcome::record_incomplete, [1, 1, 2, 2]),
            (Some(true), Outcome::record_usage_error, [2, 2, 2, 2]),
        ];
        for (index, (answer, event, expected)) in cases.into_iter().enumerate() {
            let actual = requests.map(|request| {
                let mut outcome = Outcome {
                    answer,
                    ..Outcome::new(request)
                };
                event(&mut outcome);
                outcome.record_integrity(Status::Ok);
                outcome.get_exit_status() as u8
            });
            assert_eq!(actual, expected, "case {index}");
        }
    }
}
