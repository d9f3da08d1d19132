;; Enough of an adapter to be linked and instantiated. A test fills in the capitals.
(component
  IMPORTS
  (core module $main
    BODY
    (func (export "nothing")))
  (core instance $main (instantiate $main))
  (func $nothing (canon lift (core func $main "nothing")))
  (instance $renderer
    (export "describe" (func $nothing))
    (export "render" (func $nothing)))
  (export "packbox:plugin/renderer@VERSION" (instance $renderer)))
