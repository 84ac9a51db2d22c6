//! What the book leaves unsaid in its grammars: which runs of letters are one name, and what its
//! included surfaces look like.

use super::grammar::OrganFiles;
use super::parse_rule::{Parts, Reader};
use super::rule::Rule;
use super::text::{Place, Text, letters};
use crate::error::Result;

impl Reader {
    /// Declares each predecessor that is spelled as a word or with a subscript, as `plant` and `Fl`
    /// are, if some word holds it. Returns those that are a subscripted `F`, which draw.
    pub fn infer_names(&mut self, rules: &[Text], axioms: &[Text]) -> Result<Vec<String>> {
        let rules: Vec<Parts> = rules.iter().map(|&rule| self.parts(rule)).collect::<Result<_>>()?;
        let words = rules.iter().map(|rule| &rule.body).chain(axioms);
        let words: String = words.map(|word| format!("{word} ")).collect();
        let mut names: Vec<String> = Vec::new();
        let predecessors = rules.iter().map(|rule| (rule.middle, false));
        let contexts = rules.iter().flat_map(|rule| [(rule.left, true), (rule.right, true)]);
        for (text, is_context) in predecessors.chain(contexts) {
            let (name, rest) = text.name();
            let is_one_name = name.len() > self.alphabet.name_length(name)
                && (rest.is_empty() || rest.starts_with("("))
                && name.from(1).count_while(|letter| !letter.is_uppercase()) == name.len() - 1;
            // In a context, only another subscript on a letter that is known to take them.
            let is_kin =
                |known: &String| known.chars().next() == name.get(0) && known.chars().count() == name.len();
            if is_one_name && (!is_context || names.iter().any(is_kin)) && words.contains(&name.to_string()) {
                self.alphabet.declare(name)?;
                names.push(name.to_string());
            }
        }
        let is_subscript = |rest: &str| rest.len() == 1 || !rest.starts_with(char::is_alphabetic);
        names.retain(|name| name.strip_prefix('F').is_some_and(is_subscript));
        Ok(names)
    }

    /// Reads the names in `#include L, K`. As in the book, `~L(s)` is then two modules, so that
    /// rules can rewrite the second.
    pub fn include(&mut self, list: Text) -> Result<()> {
        let items = list.items(",").into_iter().flat_map(|item| item.items(" "));
        for item in items.filter(|item| !item.is_empty() && !item.starts_with("..")) {
            let name = item.name().0;
            if name.is_empty() {
                return Err(
                    item.error("expected a surface's name; a file is named by `organ: NAME = \"FILE\"`")
                );
            } else if !self.is_surface(name) {
                self.alphabet.declare(name)?;
                self.surfaces.push((name.to_string(), name.place()));
            }
        }
        Ok(())
    }

    pub fn is_surface(&self, name: Text) -> bool {
        self.surfaces.iter().any(|(known, _)| name.is(known))
    }

    /// Drawing rules that place each included surface, at the scale of its first argument.
    pub fn surface_rules(&mut self, organs: &mut Vec<OrganFiles>) -> Result<Vec<Rule>> {
        let mut texts: Vec<(String, Place)> = Vec::new();
        for (symbol, module) in self.alphabet.iter() {
            let Some((name, place)) = self.surfaces.iter().find(|(name, _)| *name == module.name) else {
                continue;
            };
            let variables: Vec<String> =
                (0..self.alphabet.arity(symbol)).map(|at| format!("a{at}")).collect();
            let scale = variables.first().map_or("step", String::as_str);
            texts.push((format!("{name}({}) -> ~(\"{name}\", {scale})", variables.join(",")), *place));
            if organs.iter().all(|organ| organ.name != *name) {
                let (name, mesh) = (name.clone(), format!("{name}.obj"));
                organs.push(OrganFiles { name, mesh, texture: None, is_optional: true, place: *place });
            }
        }
        let read = |(text, place): (String, Place)| {
            let (mut letters, _) = letters(&text);
            letters.iter_mut().for_each(|letter| letter.place = place);
            self.rule(Text::new(&letters))
        };
        texts.into_iter().map(read).collect()
    }
}
