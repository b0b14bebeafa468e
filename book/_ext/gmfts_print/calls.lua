-- An element with the attribute `call` becomes a call of that function of book.typ, on its content.
local function wrap(element, raw)
  local call = element.attributes.call
  if not call then
    return element.content
  end
  local content = element.content
  content:insert(1, raw("typst", "#" .. call .. "["))
  content:insert(raw("typst", element.t == "Span" and "];" or "]"))
  return content
end

function Div(element)
  return wrap(element, pandoc.RawBlock)
end

function Span(element)
  return wrap(element, pandoc.RawInline)
end
