//! Runs `test/corpus`, which is in the format of `tree-sitter test`. An example marked `:error` must not parse.

use tree_sitter::Parser;

fn is_rule(line: &str, mark: char) -> bool {
    line.len() >= 3 && line.chars().all(|character| character == mark)
}

fn normalised(tree: &str) -> String {
    tree.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn every_example_gives_its_tree() {
    let mut parser = Parser::new();
    parser.set_language(&boundwise_grammar::LANGUAGE.into()).unwrap();
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/test/corpus")).unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let lines: Vec<_> = text.lines().collect();
        let parts: Vec<_> = lines.split(|line| is_rule(line, '=')).skip(1).collect();
        assert!(!parts.is_empty());
        for example in parts.chunks(2) {
            let (title, rest) = (example[0], example[1]);
            let (source, expected) = rest.split_at(rest.iter().position(|line| is_rule(line, '-')).unwrap());
            let tree = parser.parse(source.join("\n"), None).unwrap();
            assert_eq!(tree.root_node().has_error(), title.contains(&":error"), "{}", title[0]);
            if !tree.root_node().has_error() {
                assert_eq!(tree.root_node().to_sexp(), normalised(&expected[1..].join(" ")), "{}", title[0]);
            }
        }
    }
}
