use serde_json::json;

use super::with;

#[test]
fn imports_are_found_in_four_languages() {
    let machine = with(
        "spec",
        &[
            ("web/tsconfig.json", r#"{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }"#),
            (
                "web/src/a.ts",
                "import { b } from './b.js';\nimport '@/c';\n// import './d'\nimport x from 'react';\n",
            ),
            ("web/src/b.ts", "const c = require(\"./c\");\n"),
            ("web/src/c/index.tsx", ""),
            ("web/src/d.ts", ""),
            ("py/shop/__init__.py", ""),
            ("py/shop/cart.py", "import json\nfrom . import (\n    price,\n)\n"),
            ("py/shop/price.py", ""),
            ("py/shop/json.py", ""),
            ("py/tests/test_cart.py", "from shop.cart import total\n"),
            ("go/go.mod", "module a.test/m\n"),
            ("go/main.go", "package main\nimport (\n\t\"fmt\"\n\ts \"a.test/m/store\"\n)\n"),
            ("go/store/store.go", "package store\n"),
            ("go/store/store_test.go", "package store\n"),
            ("rs/Cargo.toml", "[package]\nname = 'my-lib'\n"),
            ("rs/src/lib.rs", "pub mod a;\nmod b;\n"),
            ("rs/src/a/mod.rs", "mod inner;\n"),
            ("rs/src/a/inner.rs", "use crate::{b::B, a::{self}};\nuse std::fmt;\n"),
            ("rs/src/b.rs", ""),
            ("rs/tests/t.rs", "use my_lib::a::A;\n"),
        ],
    );
    let imports = machine.run("run spec graph --json").json();
    let edges =
        imports["imports"].as_array().unwrap().iter().map(|it| format!("{} -> {}\n", it[0], it[1]));
    insta::assert_snapshot!(String::from_iter(edges).replace('"', ""));

    let affected = machine.run("run spec graph py/shop/price.py --affected --json").json();
    assert_eq!(
        affected,
        json!({ "changed": ["py/shop/price.py"], "affected": ["py/shop/cart.py"], "tests": ["py/tests/test_cart.py"] })
    );
    machine.commit(&machine.project);
    machine.project.write("web/src/b.ts", "");
    let diagram = "flowchart LR\n  n1[\"web/src/a.ts\"]\n  n2[\"web/src/b.ts\"]\n  style n2 stroke-width:4px\n  n1 --> n2\n  %% affected: web/src/a.ts\n";
    assert_eq!(machine.run("run spec graph --affected").stdout, diagram);
    machine.run("run spec graph nowhere").fails().says("`nowhere` has no");
}
