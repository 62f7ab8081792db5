use super::*;

/// Checks every rank and position of marks that end their page.
fn check(form: u8, len: usize, is_marked: impl Fn(u32) -> bool) {
    let positions = Vec::from_iter((0..len as u32).filter(|&at| is_marked(at)));
    let unmarked = Vec::from_iter((0..len as u32).filter(|&at| !is_marked(at)));
    let mut bytes = vec![form];
    match form {
        MARKED => list::write(&positions, len, &mut bytes),
        UNMARKED => list::write(&unmarked, len, &mut bytes),
        _ => runs::write(&positions, len, &mut bytes),
    }
    for kernel in Kernel::available() {
        let marks = read_marks(kernel, &mut Cursor(&bytes), len, positions.len()).unwrap();
        let mut before = 0;
        for index in 0..len as u32 {
            let rank = marks.rank(index as usize).unwrap();
            assert_eq!((rank.before, rank.is_marked), (before, is_marked(index)));
            before += u32::from(is_marked(index));
        }
        let mut found = Vec::new();
        marks.positions(0..len, &mut found).unwrap();
        assert_eq!(found, positions);
    }
}

#[test]
fn lists_shorter_and_longer_than_one_comparison_are_ranked() {
    for listed in [1, 2, 15, 16, 17, 40] {
        let is_listed = |at: u32| at % 211 == 7 && at / 211 < listed;
        check(MARKED, 9_000, is_listed);
        check(UNMARKED, 9_000, |at| !is_listed(at));
    }
}

#[test]
fn runs_are_ranked_however_many_share_a_bucket() {
    for crowded in [0, 24, 31, 32, 33, 90] {
        check(RUNS, 60_000, |at| match at.checked_sub(8_192) {
            Some(within @ ..1_024) => within % 11 < 6 && within / 11 < crowded,
            _ => at % 397 < 20 + at / 397 % 13,
        });
    }
}

#[test]
fn runs_of_very_few_bytes_are_ranked() {
    check(RUNS, 5_000, |at| (100..900).contains(&at));
    check(RUNS, 5_000, |at| !(70..4_000).contains(&at));
}
