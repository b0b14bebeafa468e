// The look of the PDF. print_pages.py calls these functions. The fonts all come with Typst.

#let ink = rgb("#16324F")
#let blue = rgb("#0B5C94")

#let anchor(name, body) = [#metadata(none)#label(name)#body]
#let page-of(name, body) = context link(label(name), [#body#locate(label(name)).page()])

#let fitted(body) = layout(room => {
  let width = measure(body).width
  if width > room.width { scale(room.width / width * 100%, reflow: true, box(width: width, body)) } else { body }
})

#let formula(number, body) = block(width: 100%, breakable: false, grid(
  columns: (1fr, auto), column-gutter: 1em, align: (center + horizon, right + horizon),
  fitted(body), number,
))

#let caption(body) = block(width: 100%, above: 0.8em, below: 0.8em, align(center, box(align(left, text(9.5pt, body)))))
#let exhibit(body) = block(width: 100%, breakable: false, above: 1.4em, below: 1.4em, body)
#let picture(path, width, alt, body) = align(center, image(path, width: width, alt: alt))
#let panel(colour, body) = block(
  width: 100%, inset: (x: 9pt, y: 8pt), breakable: false,
  fill: colour.lighten(92%), stroke: (left: 2pt + colour), body,
)
#let note(body) = panel(blue, body)
#let warning(body) = panel(rgb("#C77700"), body)
#let check(body) = panel(rgb("#55479A"), body)
#let entry(body) = block(sticky: true, above: 1.2em, below: 0.65em, strong(body))
#let signature(body) = block(
  sticky: true, width: 100%, above: 1.5em, below: 0.8em, inset: (top: 6pt), stroke: (top: 0.4pt + luma(190)),
  par(justify: false, hanging-indent: 2em, text(ink, weight: "bold", body)),
)
#let pointer(body) = block(above: 0.65em, body)
#let indented(body) = pad(left: 1.2em, body)
#let new-page(body) = pagebreak(weak: true)
#let two-columns(body) = {
  set par(justify: false)
  set text(9.5pt)
  set list(marker: none, body-indent: 0pt, spacing: 0.6em)
  show list: it => {
    show list: pad.with(left: 1em)
    it
  }
  set par(spacing: 0.6em)
  columns(2, body)
}

#let listing(fill, rule, body) = {
  // A short listing stays whole, and a long one may run over the page.
  show raw.where(block: true): it => block(
    width: 100%, inset: (x: 7pt, y: 6pt), fill: fill, stroke: (left: rule),
    breakable: it.lines.len() > 8, text(7.8pt, it),
  )
  block(above: if fill == none { 0.3em } else { 1em }, body)
}
#let code(body) = listing(luma(245), none, body)
#let printed(body) = listing(none, 1pt + luma(190), body)

#let running-head = context {
  let chapters = query(heading.where(level: 2))
  let pages = chapters.map(it => it.location().page())
  let before = chapters.filter(it => it.location().page() < here().page())
  if before.len() > 0 and here().page() not in pages {
    text(9pt, luma(90), emph(before.last().body))
  }
}

#let book(title, author, data, cover, body) = {
  set document(title: title, author: author)
  set text(font: ("Libertinus Serif", "New Computer Modern Math", "DejaVu Sans Mono"), size: 11pt, overhang: false, lang: "en", region: "GB")
  set page(paper: "a4", margin: (x: 25mm, y: 24mm))
  set par(justify: true)
  set smartquote(enabled: false)
  show link: set text(blue)
  show raw.where(block: false): set text(8.8pt)
  show heading: set text(ink, hyphenate: false)
  show heading: set par(justify: false)
  show heading: set block(above: 1.6em, below: 0.9em)
  show heading.where(level: 1): it => block(text(12pt, weight: "regular", smallcaps(it.body)))
  show heading.where(level: 2): set text(22pt)
  show heading.where(level: 3): set text(14pt)
  show heading.where(level: 4): set text(12pt)
  show figure: set block(breakable: true)
  set table(
    inset: (x: 5pt, y: 4pt), stroke: none,
    fill: (_, row) => if calc.odd(row) { luma(245) },
  )
  set table.hline(stroke: 0.6pt)
  show table: it => {
    set text(9pt, hyphenate: false)
    set par(justify: false)
    set align(left)
    it
  }
  set outline.entry(fill: repeat(gap: 0.3em, text(luma(150))[.]))
  show outline.entry.where(level: 1): it => block(above: 1.8em, sticky: true, smallcaps(it.body()))
  show outline.entry.where(level: 2): set block(above: 1em)
  show outline.entry.where(level: 2): strong

  page({
    set par(justify: false)
    v(1fr)
    text(30pt, ink, weight: "bold", hyphenate: false, title)
    parbreak()
    text(14pt, author)
    v(1fr)
    cover
    v(1fr)
    data
  })
  set page(numbering: "1", header: running-head)
  {
    show link: set text(black)
    text(22pt, ink, weight: "bold")[Contents]
    two-columns(outline(title: none, depth: 3, indent: level => if level == 2 { 0.8em } else { 0em }))
  }
  body
}
