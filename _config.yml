title: Forecasting Mortality for a Country and Its Parts
author: the gmfts-lite contributors
copyright: "2026"

# The book's root is the repository's. Without both of these, the build would publish .venv.
only_build_toc_files: true
exclude_patterns: [".*", "venv", "_build", "**.ipynb_checkpoints"]

execute:
  execute_notebooks: "off" # book/_ext runs them all on every build
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

repository:
  url: "" # book/_ext fills this in when it is known

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx-mathjax-offline
  local_extensions:
    gmfts_book: book/_ext
  recursive_update: true
  config:
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    autodoc_typehints: none
    default_role: py:obj
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    html_context:
      default_mode: auto # unset, the theme logs an error on every page
    html_css_files: [book.css]
    html_js_files: [search.js, enlarge.js, slider.js]
    html_static_path: [book/_static]
    html_theme_options:
      navbar_persistent: [] # or the menu button is dead on phones
    myst_heading_anchors: 3
    nb_code_prompt_hide: Hide the code
    nb_code_prompt_show: Show the code
    nb_merge_streams: true
    nb_render_markdown_format: myst
    numfig: false # the notebooks number their own
