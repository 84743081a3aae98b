//! Tests of the tester. It has no test harness, so `main` calls these.

use clap::Parser;

use crate::Options;
use crate::campaign::{Campaign, Kind};
use crate::totals::Totals;
use crate::worker::Worker;

pub fn run(workers: &mut [Worker]) {
    five_in_a_thousand_may_be_left_out();
    a_campaign_of_programs_that_are_too_large_fails(workers);
}

fn five_in_a_thousand_may_be_left_out() {
    for (tried, most) in [(1, 0), (13, 1), (399, 1), (1000, 5), (25_000, 125)] {
        let fails = |left_out| {
            let totals = Totals {
                ended: tried - left_out,
                left_out,
                ..Totals::default()
            };
            totals.failure().is_some()
        };
        assert!(!fails(most) && fails(most + 1), "{most} of {tried}");
    }
}

fn a_campaign_of_programs_that_are_too_large_fails(workers: &mut [Worker]) {
    let options = Options::parse_from(["differential"]);
    let grammar = "program\n  1 print('a'.repeat(200000000).length());";
    let campaign = Campaign::new("expr", Kind::Scripts, grammar, &options);
    campaign.advance(workers, 3..5);
    assert_eq!(
        campaign.totals().failure().as_deref(),
        Some("2 of 2 programs were left out, and at most 1 may be")
    );
}
