//! Finds code that is short at the cost of being plain.

use std::path::Path;

use syn::{
    BinOp, Expr, Member, Pat, Stmt, Token, Type,
    punctuated::Punctuated,
    spanned::Spanned,
    visit::{self, Visit},
};

/// A line for each fault in the Rust files of a folder.
pub fn check_folder(folder: &Path) -> Vec<String> {
    let mut faults = Vec::new();
    for path in crate::rust_files(folder) {
        let source = std::fs::read_to_string(&path).expect("the file can be read");
        for fault in check(&source) {
            faults.push(format!("{}:{fault}", path.display()));
        }
    }
    faults
}

/// The faults in one file, each after the number of its line.
pub fn check(source: &str) -> Vec<String> {
    // A template with blanks is no Rust yet, and the compiler reports any other file that is not.
    let Ok(file) = syn::parse_file(source) else {
        return Vec::new();
    };
    let mut reader = Reader::default();
    if !file
        .attrs
        .iter()
        .any(|attribute| attribute.path().is_ident("doc"))
    {
        reader
            .faults
            .push("1: open the module with `//!` and what it is for".into());
    }
    reader.visit_file(&file);
    reader.faults
}

#[derive(Default)]
struct Reader {
    faults: Vec<String>,
    /// Whether it is inside the signature of an item that cannot change: a public one, or one of a trait.
    is_fixed: bool,
}

impl Reader {
    fn report(&mut self, place: &impl Spanned, advice: &str) {
        self.faults
            .push(format!("{}: {advice}", place.span().start().line));
    }
}

fn is_call_of(expression: &Expr, methods: &[&str]) -> bool {
    matches!(expression, Expr::MethodCall(call) if methods.iter().any(|method| call.method == method))
}

impl<'ast> Visit<'ast> for Reader {
    fn visit_stmt(&mut self, statement: &'ast Stmt) {
        match statement {
            Stmt::Expr(expression, Some(_))
                if is_call_of(expression, &["then", "map", "inspect"]) =>
            {
                self.report(statement, "write an effect with `if` or `for`");
            }
            Stmt::Local(local) => {
                let value = local.init.as_ref().filter(|init| init.diverge.is_none());
                let pattern = match &local.pat {
                    Pat::Type(typed) => &*typed.pat,
                    other => other,
                };
                if let (Pat::Tuple(_), Some(Expr::Tuple(_))) =
                    (pattern, value.map(|init| &*init.expr))
                {
                    self.report(statement, "give each of these its own `let`");
                }
            }
            _ => {}
        }
        visit::visit_stmt(self, statement);
    }

    fn visit_expr_assign(&mut self, assignment: &'ast syn::ExprAssign) {
        if let (Expr::Tuple(_), Expr::Tuple(_)) = (&*assignment.left, &*assignment.right) {
            self.report(assignment, "make each of these assignments a statement");
        }
        visit::visit_expr_assign(self, assignment);
    }

    fn visit_expr_field(&mut self, field: &'ast syn::ExprField) {
        let is_of_tuple = match &*field.base {
            Expr::Tuple(_) => true,
            Expr::Field(inner) => matches!(inner.member, Member::Unnamed(_)),
            _ => false,
        };
        if is_of_tuple && matches!(field.member, Member::Unnamed(_)) {
            self.report(field, "give these values names");
        }
        visit::visit_expr_field(self, field);
    }

    fn visit_type_tuple(&mut self, tuple: &'ast syn::TypeTuple) {
        let is_nested = tuple
            .elems
            .iter()
            .any(|member| matches!(member, Type::Tuple(_)));
        if (tuple.elems.len() > 2 || is_nested) && !self.is_fixed {
            self.report(tuple, "make this tuple a struct with named fields");
        }
        visit::visit_type_tuple(self, tuple);
    }

    fn visit_item_fn(&mut self, function: &'ast syn::ItemFn) {
        // The outputs of a node are a tuple, and its attribute names them.
        let is_node = |attribute: &syn::Attribute| {
            attribute
                .path()
                .segments
                .last()
                .is_some_and(|last| last.ident == "node")
        };
        self.is_fixed = matches!(function.vis, syn::Visibility::Public(_))
            || function.attrs.iter().any(is_node);
        self.visit_signature(&function.sig);
        self.is_fixed = false;
        self.visit_block(&function.block);
    }

    fn visit_impl_item_fn(&mut self, function: &'ast syn::ImplItemFn) {
        self.is_fixed = matches!(function.vis, syn::Visibility::Public(_));
        self.visit_signature(&function.sig);
        self.is_fixed = false;
        self.visit_block(&function.block);
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        if let Ok(arguments) = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        {
            let is_assertion = ["assert", "debug_assert", "prop_assert"]
                .iter()
                .any(|name| call.path.is_ident(name));
            if is_assertion
                && let Some(Expr::Binary(condition)) = arguments.first()
                && matches!(condition.op, BinOp::And(_))
            {
                self.report(call, "make each fact an assertion of its own");
            }
            for argument in &arguments {
                self.read_apart(|reader| reader.visit_expr(argument));
            }
        } else if let Ok(items) = call.parse_body::<syn::File>() {
            self.read_apart(|reader| reader.visit_file(&items));
        } else if call.path.is_ident("proptest") {
            // Its arguments are no Rust, but the body of each test is.
            for token in call.tokens.clone() {
                if let Ok(body) = syn::parse2::<syn::Block>(token.into()) {
                    self.read_apart(|reader| reader.visit_block(&body));
                }
            }
        }
    }
}

impl Reader {
    /// Reads syntax that was parsed from the tokens of a macro, and so is no part of the file's tree.
    fn read_apart(&mut self, read: impl FnOnce(&mut Self)) {
        let mut reader = Self::default();
        read(&mut reader);
        self.faults.append(&mut reader.faults);
    }
}

#[cfg(test)]
mod tests {
    use super::check;

    fn faults_in(body: &str) -> Vec<String> {
        check(&format!("//! A test.\nfn test() {{ {body} }}"))
    }

    #[test]
    fn each_squeezed_form_is_found() {
        let bodies = [
            "clicked.then(|| log.clear());",
            "let (a, b) = (1, 2);",
            "(a, b) = (1, 2);",
            "let x = (effect(), true).1;",
            "let x = parts[0].0.0;",
            "let x: Vec<(u8, u8, bool)> = Vec::new();",
            "assert!(a && b);",
            "proptest! { fn p(a in 0..1) { prop_assert!(a > 0 && a < 1); } }",
        ];
        for body in bodies {
            assert_eq!(faults_in(body).len(), 1, "{body}");
        }
        assert_eq!(check("fn test() {}").len(), 1);
    }

    #[test]
    fn plain_forms_pass() {
        let body = "let (a, b) = pair; let x = on.then(|| 1); assert!(a || b); let y = pair.0;";
        assert_eq!(faults_in(body), [""; 0]);
    }
}
