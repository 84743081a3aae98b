//! Cuts a failing program down to what makes it fail.

use crate::grammar::{Grammar, Tree};

/// The smallest program found that still `fails`: first by its derivation, then line by line.
pub fn shrink(grammar: &Grammar, mut tree: Tree, mut fails: impl FnMut(&str) -> bool) -> String {
    let mut size = usize::MAX;
    while tree.text().len() < size {
        size = tree.text().len();
        shrink_at(grammar, &mut tree, &mut Vec::new(), &mut fails);
    }
    let text = tree.text();
    let mut lines: Vec<_> = text.lines().filter(|line| !line.is_empty()).collect();
    for index in (0..lines.len()).rev() {
        let line = lines.remove(index);
        if !fails(&lines.join("\n")) {
            lines.insert(index, line);
        }
    }
    lines.join("\n")
}

/// Shrinks the part that `path` leads to, and then its own parts.
fn shrink_at(
    grammar: &Grammar,
    root: &mut Tree,
    path: &mut Vec<usize>,
    fails: &mut impl FnMut(&str) -> bool,
) {
    'smaller: loop {
        for candidate in candidates(grammar, part_at(root, path)) {
            let old = std::mem::replace(part_at(root, path), candidate);
            if fails(&root.text()) {
                continue 'smaller;
            }
            *part_at(root, path) = old;
        }
        break;
    }
    // Uses come after what they use, so the end goes first.
    for index in (0..part_at(root, path).parts().len()).rev() {
        path.push(index);
        shrink_at(grammar, root, path, fails);
        path.pop();
    }
}

fn part_at<'a>(root: &'a mut Tree, path: &[usize]) -> &'a mut Tree {
    path.iter().fold(root, |tree, &index| match tree {
        Tree::Rule(_, parts) | Tree::Many(parts) => &mut parts[index],
        Tree::Text(_) | Tree::Same(_) => unreachable!("a path leads through parts"),
    })
}

/// Shorter trees that could stand in a tree's place.
fn candidates(grammar: &Grammar, tree: &Tree) -> Vec<Tree> {
    let mut found = Vec::new();
    match tree {
        Tree::Many(parts) => {
            found.push(Tree::Many(Vec::new()));
            for index in (0..parts.len()).filter(|_| parts.len() > 1) {
                found.push(Tree::Many([&parts[..index], &parts[index + 1..]].concat()));
            }
        }
        Tree::Rule(name, parts) => {
            found.push(grammar.simplest(name));
            let mut pending: Vec<_> = parts.iter().collect();
            while let Some(part) = pending.pop() {
                match part {
                    Tree::Rule(inner, _) if inner == name => found.push(part.clone()),
                    _ => pending.extend(part.parts()),
                }
            }
        }
        Tree::Text(_) | Tree::Same(_) => {}
    }
    let size = tree.text().len();
    found.retain(|candidate| candidate.text().len() < size);
    found
}
