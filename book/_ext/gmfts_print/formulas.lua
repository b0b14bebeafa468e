-- TeX that pandoc translates badly, said in another way.
local for_typst = {
  -- Brackets of a fixed size would be spaced like words, and run into a fraction's bar.
  { "\\[bB]igg?l%f[%A]", "\\left" },
  { "\\[bB]igg?r%f[%A]", "\\right" },
  { "\\;", "\\," }, -- would take away all the space
}
-- A matrix would be slanted, like a vector.
local for_slides = { { "\\mathbf%f[%A]", "\\textbf" } }

function Math(formula)
  for _, change in ipairs(FORMAT == "typst" and for_typst or for_slides) do
    formula.text = formula.text:gsub(change[1], change[2])
  end
  return formula
end
