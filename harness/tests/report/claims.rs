//! The reproduction page's verdicts follow from the rows.

use crate::Folder;
use crate::fixture;

fn finding(folder: &Folder, claim: &str) -> String {
    ["This run", "Verdict"]
        .map(|column| folder.cell("claims", &[claim], column))
        .join(": ")
}

#[test]
fn each_kind_of_claim_can_hold_or_not() {
    let folder = Folder::with_report(&fixture::complete());
    for (claim, expected) in [
        (
            "NeaTS is the smallest special-purpose codec",
            "on 3 of 3 datasets: Holds",
        ),
        (
            "NeaTS decompresses fastest",
            "on 0 of 3 datasets: Does not hold",
        ),
        ("NeaTS is smaller than ALP", "25.00 % smaller: Holds"),
        (
            "NeaTS decompresses faster than ALP",
            "0.400× the speed: Does not hold",
        ),
        (
            "SNeaTS compresses faster than NeaTS",
            "4.00× the speed: Weaker here",
        ),
        ("LeaTS is little larger than NeaTS", "1.11 % larger: Holds"),
        (
            "SNeaTS is little larger than NeaTS",
            "11.11 % larger: Does not hold",
        ),
        ("NeaTS-L is smaller than PLA", "10.00 % smaller: Holds"),
        (
            "NeaTS answers ranges faster than ALP, DAC and Lz4",
            "fastest: neats at 10 to 320; alp at 640 to 40,960: Weaker here",
        ),
    ] {
        assert_eq!(finding(&folder, claim), expected);
    }
    assert!(
        folder
            .read("out/reproduction.md")
            .contains("only excerpts or near copies: 3")
    );
}

#[test]
fn a_claim_is_not_won_by_a_rivals_absence_or_failure() {
    let mut results = fixture::only(&["neats", "dac", "alp"]);
    fixture::fail(&mut results, "IT", "alp", "crashed");
    let folder = Folder::with_report(&results);
    for claim in [
        "NeaTS is the smallest special-purpose codec",
        "NeaTS is smaller than ALP",
    ] {
        assert!(finding(&folder, claim).ends_with("Not measured"));
    }
    assert_eq!(
        finding(&folder, "NeaTS is smaller than DAC"),
        "35.71 % smaller: Holds"
    );
}

#[test]
fn the_page_opens_with_five_sentences_and_explains_each_shortfall() {
    let mut results = fixture::complete();
    results["datasets"][3]["origin"] = "whole".into();
    let folder = Folder::with_report(&results);
    let page = folder.read("out/reproduction.md");
    let opening = page
        .lines()
        .find(|line| line.starts_with(char::is_alphabetic))
        .unwrap();
    let sentences = Vec::from_iter(opening.split(". "));
    let expected = [
        "on 4 of the paper's 16 datasets (1 whole and 3 as excerpts or near copies), on one thread of Made-up CPU",
        "each claim counts only the paper's codecs",
        "takes 21.00 % of the raw size on average, is the smallest special-purpose codec on 3 of 3 datasets (published: on 14 of 16",
        "against ALP it decompresses at 0.400× the speed (published: 1.27× the speed)",
        "NeaTS-L is 10.00 % smaller (published: 7.02 % smaller) against PLA",
    ];
    assert_eq!(sentences.len(), expected.len(), "{opening}");
    for (sentence, part) in sentences.iter().zip(expected) {
        assert!(sentence.contains(part), "{sentence}");
    }

    let shows = |claim| folder.cell("causes", &[claim], "What this run shows");
    assert!(shows("NeaTS is smaller than Zstd").starts_with(
        "On whole datasets (BP): 14.29 % smaller here, and 39.95 % smaller in the paper."
    ));
    assert_eq!(
        shows("NeaTS accesses faster than LeCo")
            .split_once(" Speeds")
            .unwrap()
            .0,
        "On its five datasets that are as short as excerpts, the paper has 1.11× the speed."
    );
    for (claim, cause) in [
        ("NeaTS decompresses fastest", "The excerpts"),
        ("NeaTS is smaller than Zstd", "Zstd takes"),
        ("NeaTS accesses faster than LeCo", "our LeCo"),
        ("SNeaTS compresses faster than NeaTS", "A faster NeaTS"),
        ("SNeaTS is little larger than NeaTS", "Unknown"),
    ] {
        let found = folder.cell("causes", &[claim], "Cause, as we tested it");
        assert!(found.contains(cause), "{claim}: {found}");
    }
    let shortfalls =
        page.matches("| Weaker here |").count() + page.matches("| Does not hold |").count();
    assert_eq!(
        2 * (folder.read("out/table-causes.csv").lines().count() - 1),
        shortfalls
    );
}
