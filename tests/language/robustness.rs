//! No text makes the library panic. Seeded mutations of a file that uses the whole grammar.

use sos_runtime::File;
use sos_workspace::round_trip::load_and_print;

const FILE: &str = include_str!("../fuzz/seeds/file/grammar.sos");
const ANSWER: &str =
    "M[u, v] := app(v, S1[u] + K[-1]), X := \"x\" where S1[z] := app(abs(y. z * y), 2)";
const PIECES: &str = "( ) [ ] { } < > , ; . : := = => =? -> + - * # #[ _ \" \\ /* */ // ' r# 0 -1 ∀ é \u{301} \
                      M X A Int x abs( x. forall exists extends where type op signature theory problem sos::";

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    /// A few changes of whole words and marks.
    fn mutate(&mut self, text: &str) -> String {
        let pieces: Vec<&str> = PIECES.split(' ').collect();
        let mut words: Vec<&str> = Vec::new();
        for part in text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_') {
            let last = part.char_indices().last().map_or(0, |(at, _)| at);
            words
                .extend([&part[..last], &part[last..]].into_iter().filter(|word| !word.is_empty()));
        }
        for _ in 0..=self.below(3) {
            let (at, other) = (self.below(words.len()), self.below(words.len()));
            let like = |word: &&str| {
                word.starts_with(char::is_lowercase) == words[at].starts_with(char::is_lowercase)
                    && word.starts_with(char::is_uppercase)
                        == words[at].starts_with(char::is_uppercase)
            };
            match self.below(6) {
                0 => words[at] = "",
                1 => words.insert(at, pieces[self.below(pieces.len())]),
                2 => words.swap(at, other),
                _ => words[at] = words[other..].iter().copied().find(like).unwrap_or(""),
            }
        }
        words.concat()
    }
}

#[test]
fn mutated_files_load_or_give_located_errors() {
    assert!(load_and_print(FILE));
    let mut random = Random(1);
    let loaded = (0..3_000).filter(|_| load_and_print(&random.mutate(FILE))).count();
    assert!((100..2_900).contains(&loaded), "{loaded} of the mutations load");
}

#[test]
fn each_prefix_and_changed_byte_is_survived() {
    let mut random = Random(2);
    for end in 0..FILE.len() {
        let mut bytes = FILE.as_bytes()[..=end].to_vec();
        bytes[random.below(end + 1)] = random.below(256) as u8;
        _ = File::decode(&bytes).map(|text| load_and_print(&text));
    }
}

#[test]
fn mutated_answers_round_trip_or_are_refused() {
    let file = File::parse(FILE).unwrap();
    let reprint = |text: &str| file.problems()[0].parse_unifier(text).ok().map(|it| it.to_string());
    assert!(reprint(ANSWER).is_some());
    let mut random = Random(3);
    let accepted: Vec<String> =
        (0..10_000).filter_map(|_| reprint(&random.mutate(ANSWER))).collect();
    assert!(accepted.len() > 100);
    for printed in accepted {
        assert_eq!(reprint(&printed), Some(printed));
    }
}
