"""The style sheet of a report. Every rule is scoped, so that it can be shown in a notebook."""

STYLE = """
.lutgen { font: 16px/1.55 system-ui, sans-serif; color: #1b1b1b; background: #fff;
          max-width: 50rem; margin: 2rem auto; padding: 0 .6rem; overflow-wrap: anywhere }
.lutgen a { color: #005a9c }
.lutgen h1 { font-size: 1.8rem; line-height: 1.25; margin-bottom: .3rem }
.lutgen h2 { font-size: 1.35rem; margin-top: 2.5rem; border-bottom: 1px solid #ccc }
.lutgen h3 { margin-top: 2rem }
.lutgen ul, .lutgen ol { padding-left: 1.5rem }
.lutgen .subtitle { color: #555; margin-top: 0 }
.lutgen .findings li, .lutgen .warnings li, .lutgen dd { margin: 0 0 .6rem }
.lutgen .warnings { background: #fff6e0; border-left: 4px solid #e69f00; padding: .1rem 1rem;
                    margin-top: 1.5rem }
.lutgen .warnings h2 { margin-top: .7rem; border: 0; font-size: 1.1rem }
.lutgen dt { font-weight: 600 }
.lutgen figure { margin: 1.5rem 0 }
.lutgen img { max-width: 100%; height: auto; display: block }
.lutgen .open { cursor: zoom-in }
.lutgen h4 { margin-bottom: .4rem }
.lutgen .thumbnails { display: grid; gap: .6rem;
                      grid-template-columns: repeat(auto-fill, minmax(min(14rem, 45%), 1fr)) }
.lutgen .thumbnails figure { margin: 0 }
.lutgen figcaption { color: #444; font-size: .9rem; margin-top: .4rem }
.lutgen .close { display: none }
.lutgen .zoom:target { position: fixed; inset: 0; z-index: 9; overflow: auto; background: #fff;
                       display: flex; padding-top: 3.2rem }
.lutgen .zoom:target .open { margin: auto; flex: none; pointer-events: none }
.lutgen .zoom:target img { max-width: none }
.lutgen .zoom:target .close { display: block; position: fixed; top: .4rem; left: .4rem;
                              padding: .5rem 1rem; background: #1b1b1b; color: #fff }
/* A shadow at the right edge shows that a table can be scrolled. The white covers it at the end. */
.lutgen .scroll { overflow-x: auto; margin-bottom: 1rem;
                  background: linear-gradient(#fff, #fff) right / 1rem 100% no-repeat local,
                              linear-gradient(to left, #bbb, #fff) right / 1rem 100% no-repeat }
.lutgen table { border-collapse: collapse; font-variant-numeric: tabular-nums;
                overflow-wrap: normal }
.lutgen th, .lutgen td { padding: .25rem .7rem; border-bottom: 1px solid #ddd; text-align: right }
.lutgen th { vertical-align: bottom }
.lutgen th:first-child, .lutgen td:first-child { text-align: left; padding-left: 0 }
.lutgen pre { background: #f4f4f4; padding: .6rem; white-space: pre-wrap; font-size: .85rem }
.lutgen summary { cursor: pointer }
.lutgen .files { color: #555; font-size: .85rem }
.lutgen .hint { display: none }
@media (max-width: 40rem) {
  .lutgen { margin-top: 1rem }
  .lutgen h1 { font-size: 1.5rem }
  .lutgen table { font-size: .8rem }
  .lutgen th, .lutgen td { padding: .25rem .3rem }
  .lutgen .hint { display: inline }
}
@media (min-width: 40rem) { .lutgen .zoom:target img { width: auto } }
@media print { .lutgen figure, .lutgen table { break-inside: avoid } }
"""
