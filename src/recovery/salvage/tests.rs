//! The plans for each kind of failure, as a scan receives them.

use std::cell::RefCell;

use super::*;
use crate::deflate::recipe::{LAST, Recipe, gzipped, noise, prose};
use crate::diagnostic::{OutputLoss, Problem};
use crate::document::tests::scan_with;
use crate::fixtures::overwritten;
use crate::scan::failure::{NextStep, Verdict};

thread_local!(static PLANS: RefCell<Vec<RecoveryPlan>> = RefCell::default());

struct RecordingPlanner<'a>(SalvagePlanner<'a>);

impl Planner for RecordingPlanner<'_> {
    fn plan_recovery(&mut self, failure: &DecodeFailure) -> Result<RecoveryPlan, Error> {
        let plan = self.0.plan_recovery(failure)?;
        PLANS.with_borrow_mut(|plans| plans.push(plan.clone()));
        Ok(plan)
    }
}

fn get_first_plan(file: &[u8]) -> RecoveryPlan {
    let options = ScanOptions {
        salvage: true,
        create_planner: |input| Box::new(RecordingPlanner(SalvagePlanner::new(input))),
        ..ScanOptions::default()
    };
    scan_with(file, options);
    PLANS.take().remove(0)
}

/// As igzip writes after incompressible data: zeros as literals, whose code is all zeros.
fn build_file_with_zero_literals() -> Vec<u8> {
    let content = [vec![1; 40], vec![0; 400], vec![2; 400]].concat();
    let codes = [(0, 2), (1, 2), (2, 2), (256, 2)];
    let recipe = Recipe::default().dynamic(LAST, &codes, &[(0, 1), (1, 2), (2, 2)]);
    recipe.literals(&content).end().gzip(&content)
}

#[test]
fn a_hole_is_rolled_back_and_bridged() {
    let plan = get_first_plan(&overwritten(&gzipped(&prose(1, 90_000)), 5120, &[0; 512]));
    assert_eq!(plan.roll_back_to, Some(StreamBit::of_byte(5120)));
    assert_eq!(plan.hole.unwrap().0.bits, StreamBit::of_bytes(5120..5632));
    assert!(matches!(
        plan.next,
        NextStep::Resume(_, Some(bridge)) if matches!(bridge.loss, OutputLoss::Exact(1000..3000))
    ));
}

#[test]
fn a_truncation_discards_nothing() {
    let file = build_file_with_zero_literals();
    for end in 20..file.len() {
        let plan = get_first_plan(&file[..end]);
        assert_eq!((plan.roll_back_to, plan.verdict), (None, None), "{end}");
    }
}

#[test]
fn a_zeroed_trailer_discards_nothing() {
    for content in [prose(1, 40), prose(1, 9000), noise(1, 900)] {
        let file = gzipped(&content);
        let plan = get_first_plan(&[&file[..file.len() - 8], &[0; 900]].concat());
        assert_eq!((plan.roll_back_to, plan.verdict), (None, None));
        assert_eq!(plan.diagnostics[0].problem, Problem::ZeroedTrailer);
    }
}

#[test]
fn zeros_from_the_encoder_or_padding_do_not_excuse_a_crc_mismatch() {
    for file in [build_file_with_zero_literals(), gzipped(&prose(1, 900))] {
        let file = overwritten(&file, file.len() - 8, b"wrong");
        let plan = get_first_plan(&[file, vec![0; 900]].concat());
        assert!(plan.hole.is_none() && plan.verdict == Some(Verdict::Corrupt));
    }
}
