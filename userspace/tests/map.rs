// SPDX-License-Identifier: GPL-2.0

//! Tests the survey behind `map`, on many more wirings than the guest tests have time for.

#[allow(dead_code)]
mod support;

use fastrand::Rng;
use ht162xctl::{
    chips::elements,
    glass::{Glass, PANELS},
    logic::chip::{BM1621, HT1621, HT1622, PC1623, TM1621D},
    map::{
        question::Question,
        survey::{replay, Course},
    },
};
use support::{user, wiring};

/// Maps `glass`, and returns the answers that it took.
fn map(glass: &Glass) -> Vec<String> {
    map_by(glass, &Course::default())
}

fn map_by(glass: &Glass, course: &Course) -> Vec<String> {
    let mut answers = Vec::new();
    loop {
        let open = match replay(
            glass.chip,
            glass.chip.default_drive().duty,
            course,
            &answers,
        ) {
            Ok(found) => {
                assert_eq!(found.to_string(), glass.to_string());
                return answers;
            }
            Err(open) => open,
        };
        assert_eq!(open.objection, None, "{glass}{answers:?}");
        let frames = open.question.frames().into_iter();
        answers.push(user::answer(glass, &open.question.to_string(), frames));
    }
}

/// Prints the answer counts, which `--nocapture` shows, and returns the largest.
fn report(what: &str, glasses: impl Iterator<Item = Glass>) -> usize {
    let mut counts: Vec<usize> = glasses.map(|glass| map(&glass).len()).collect();
    counts.sort();
    let (median, most) = (counts[counts.len() / 2], counts[counts.len() - 1]);
    println!("{what}: {} to {most} answers, median {median}", counts[0]);
    most
}

#[test]
fn a_regular_panel_takes_at_most_25_answers() {
    let mut rng = Rng::with_seed(1);
    assert!(
        report(
            "regular",
            (0..300).map(|_| wiring::regular(&HT1621, &mut rng))
        ) <= 25
    );
}

#[test]
fn an_irregular_panel_comes_out_right() {
    let mut rng = Rng::with_seed(2);
    for (chip, count) in [
        (&HT1621, 30),
        (&BM1621, 10),
        (&HT1622, 3),
        (&PC1623, 2),
        (&TM1621D, 5),
    ] {
        let what = format!("irregular on {}", chip.name);
        report(&what, (0..count).map(|_| wiring::irregular(chip, &mut rng)));
    }
    assert_eq!(map(&Glass::new(&HT1621)), ["0", "n"]);
}

#[test]
fn four_scattered_digits_take_at_most_45_answers() {
    let mut rng = Rng::with_seed(3);
    let glasses = (0..60).map(|_| wiring::sketch(&HT1621, "8.8.:8.8", &mut rng));
    assert!(report("four scattered digits", glasses) <= 45);
}

#[test]
fn signs_half_digits_fields_and_bar_graphs_are_found() {
    let mut rng = Rng::with_seed(4);
    map(&wiring::sketch(&HT1621, "188", &mut rng));
    report("meters", (0..30).map(|_| wiring::meter(&HT1621, &mut rng)));
}

#[test]
fn glass_with_many_icons_stays_quick() {
    let mut rng = Rng::with_seed(5);
    for (chip, count) in [(&HT1621, 40), (&HT1622, 3)] {
        let glass = |_| {
            let mut glass = wiring::sketch(chip, "888.8.8.8", &mut rng);
            let mut free =
                Vec::from_iter(elements(chip).filter(|e| !glass.layout.blank().covers(*e)));
            rng.shuffle(&mut free);
            for (index, element) in free[..30].iter().enumerate() {
                glass
                    .add_icon(&[*element], &format!("icon{index}"))
                    .unwrap();
            }
            glass
        };
        assert!(report(&format!("30 icons on {}", chip.name), (0..count).map(glass)) <= 100);
    }
}

#[test]
fn glass_on_two_com_lines_stays_quick_and_version_2_keeps_its_questions() {
    let answers = [true, false].map(|has_shortcuts| {
        let course = Course::Pictures {
            panels: Vec::new(),
            has_shortcuts,
        };
        map_by(&Glass::panel("clipper-duet").unwrap(), &course).len()
    });
    println!("clipper-duet, not offered: {} answers", answers[0]);
    assert!(answers[0] <= 70, "{answers:?}");
    assert_eq!(answers[1], 138);
}

#[test]
fn shipped_panels_are_recognised() {
    assert!(
        report(
            "shipped",
            PANELS.iter().map(|(name, _)| Glass::panel(name).unwrap())
        ) <= 6
    );
}

#[test]
fn shipped_panels_are_all_built_in_and_in_the_form_that_map_writes() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/panels")).unwrap();
    assert_eq!(files.count(), PANELS.len());
    for (name, source) in PANELS {
        assert!(
            source.ends_with(&Glass::panel(name).unwrap().to_string()),
            "{name}"
        );
        assert!(source.contains("not tested on real glass"), "{name}");
    }
}

#[test]
fn a_bad_answer_is_asked_again() {
    let answers = ["1", "7"].map(String::from);
    for (index, bad) in [
        (0, "six"),
        (0, "55"),
        (0, "4 0"),
        (0, "4+"),
        (1, "8"),
        (1, "7 7"),
        (2, "z"),
        (2, ":"),
        (2, ""),
    ] {
        let answers = [&answers[..index], &[bad.into()]].concat();
        let open = replay(&HT1621, 4, &Course::default(), &answers).unwrap_err();
        assert_eq!(open.accepted, index, "{bad}");
        assert!(open.objection.is_some(), "{bad}");
    }
}

#[test]
fn a_digit_that_never_lights_can_be_left_out() {
    let mut answers = ["1", "7"].map(String::from).to_vec();
    let course = Course::default();
    while let Err(open) = replay(&HT1621, 4, &course, &answers) {
        assert_eq!(open.objection, None);
        answers.push(
            if open.question == Question::LeaveOut(0) {
                "y"
            } else {
                "n"
            }
            .into(),
        );
    }
    assert_eq!(answers.last().unwrap(), "y");
}
