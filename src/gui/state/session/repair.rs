//! Trying to repair the open file, and what is offered if that fails.

use std::sync::Arc;

use super::jobs::{Reply, SessionJob};
use super::{Event, Session};
use crate::diagnostic::{FindingCode, Remedy, Status};
use crate::document::Document;
use crate::gui::state::action::Go;
use crate::gui::state::command::Command;
use crate::gui::state::notice::Notice;
use crate::gui::state::open_file::{Initiative, RepairState};
use crate::io::{Error, Job, Source};
use crate::position::FileBit;
use crate::recovery::repair::{Fallback, Mended, Outcome, Refusal, fallback, repair};
use crate::scan::ScanOptions;
use crate::scan::index::Index;

/// The search for a flipped bit in a file of this size ends before the card has been read.
const MAX_UNASKED_REPAIR_BYTES: u64 = 256 << 10;

impl Session {
    /// Once the scan has ended: goes to the damage, and tries to repair a small file.
    pub(super) fn meet_damage(&mut self) {
        let document = self.file.document.clone();
        let index = document.index();
        if index.status != Status::Damaged {
            return;
        }
        let findings = || index.findings.iter();
        let placed = findings().position(|finding| {
            matches!(finding.code, FindingCode::Hole | FindingCode::DamagePlaced)
        });
        let first =
            placed.or(findings().position(|finding| finding.code.status() == Status::Damaged));
        if let Some(position) = first
            && self.selection().moves == 0
        {
            self.go(Go::Damage(position));
        }
        if document.source().bytes() <= MAX_UNASKED_REPAIR_BYTES && self.is_repair_likely(&index) {
            self.start_repair(Initiative::Window);
        }
    }

    /// Whether a repair is what this file most likely needs next.
    pub fn is_repair_likely(&self, index: &Index) -> bool {
        let is_open = matches!(self.file.repair, RepairState::None | RepairState::Trying(_));
        let may_work = index
            .main_finding()
            .is_some_and(|finding| finding.remedies.contains(&Remedy::Repair));
        // No repair restores data that is absent, as in a hole or after a truncation.
        let has_lost_data = index
            .findings
            .iter()
            .any(|it| it.remedies == [Remedy::Salvage]);
        is_open && may_work && !has_lost_data && index.status == Status::Damaged
    }

    pub(super) fn start_repair(&mut self, initiative: Initiative) {
        self.file.repair = RepairState::Trying(initiative);
        let document = self.file.document.clone();
        let options = self.file.options;
        self.jobs.start(SessionJob::Repair, move |job| {
            try_repair(&document, options, job)
        });
    }

    pub(super) fn show_repair(&mut self, mended: Mended) {
        let is_asked = self.is_repair_asked();
        if mended.changes.is_empty() {
            if is_asked {
                self.notify(Notice::note(mended.proof()));
            }
            self.file.repair = RepairState::Refused {
                reason: "all checksums already match".to_owned(),
                partly_mended: None,
            };
            return;
        }
        // Damage is often noticed far from where it lies, which the repair now tells.
        let is_at_finding =
            self.selection().marked_bit.is_some() || self.view.navigator.is_moving();
        if is_at_finding && let Some(bit) = mended.changes[0].bit {
            self.go(Go::Flaw(FileBit::new(bit)));
        }
        self.file.repair = RepairState::Found(Arc::new(mended));
        if is_asked {
            self.events.push(Event::Repaired);
        }
    }

    pub(super) fn show_refusal(&mut self, refusal: Refusal, partly_mended: Option<Arc<Source>>) {
        let reason = refusal.to_string();
        if self.is_repair_asked() {
            let mut notice = Notice::warning(format!("Cannot repair: {reason}"));
            if partly_mended.is_some() {
                notice = notice.offering(Command::SaveMembers);
            }
            self.notify(notice);
        }
        self.file.repair = RepairState::Refused {
            reason,
            partly_mended,
        };
    }

    fn is_repair_asked(&self) -> bool {
        matches!(self.file.repair, RepairState::Trying(Initiative::User))
    }
}

fn try_repair(document: &Document, options: ScanOptions, job: &Job) -> Result<Reply, Error> {
    let (refusal, best) = match repair(document, options.threads, job)? {
        Outcome::Mended(mended) => return Ok(Reply::Repaired(mended)),
        Outcome::Refused(refusal, best) => (refusal, best),
    };
    let fallback = if Arc::ptr_eq(&best, document.source()) {
        fallback(document)
    } else {
        // Some members were mended, so more may be whole than the open file shows.
        let rescanned = document.version(best.clone());
        rescanned.scan(options, job)?;
        fallback(&rescanned)
    };
    let partly_mended = match fallback {
        Fallback::WholeMembers => Some(best),
        Fallback::Output | Fallback::Nothing => None,
    };
    Ok(Reply::RepairRefused {
        refusal,
        partly_mended,
    })
}
