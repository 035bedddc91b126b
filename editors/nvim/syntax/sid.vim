if exists('b:current_syntax')
  finish
endif

" Of two matches at one place, the later one wins.
syntax match sidOperator /->\|[-−][*∗⊛]\|[-−]o\>\|\/\\\|\\\/\|!=\|[-−+<>≤≥*∗~=↦∧∨¬≠≈≉|&]/
syntax match sidTurnstile /|\/\?=\||->\@!\|<=>\?\|:=\|=>\|[⊨⊭⊢⊬⇐⇔]/
" `low <= k` is a comparison, since no rule's body is a term alone.
syntax match sidOperator /\%()\s*\)\@20<!<=\ze\%(\k\|[-+ ]\)*\k\s*\%([*∗&|;),}:∧∨⊨⊢]\|\/\\\|\\\/\|<=>\|$\)/
syntax match sidNumber /\<\d\+/
syntax match sidPredicate /\<\k\+\ze\%(\^\d\+\)\?\s*(/
syntax match sidConstant /\<\%(emp\|nil\|null\|_\)\>/
syntax match sidRecord /\%(\%(->\|↦\|\<record\)\s*\)\@20<=\<\k\+\ze\s*[({]/

" These are keywords only where no name could be meant.
syntax match sidKeyword /\<exists\ze\s\+\k\|∃/
syntax match sidKeyword /\<\%(sid\|query\|info\)\ze\s*{/
syntax match sidKeyword /\<record\ze\s\+\k/
syntax match sidRecord /\%(:\s*\)\@20<=\<int\ze\s*\%([,.)}]\|$\)/
syntax match sidConstant /\%(\%(->\|[|/]\@1<!=\|[↦≠,]\)\s*\)\@20<!\<\%(true\|false\|acyclic\|garbage_free\)\>\%(\s*\%([(,=↦≠]\||\?->\|!=\|<=>\@!\|:=\)\)\@!/
syntax match sidImport /\<import\ze\s*"/
syntax match sidKeyword /\%(\%(^\|[;}]\)\s*\)\@80<=check\>\%(\s*\%(([^()]*)\s*\)\?\%(<=\|:=\|⇐\)\)\@!/
      \ nextgroup=sidCheckName,sidClaim skipwhite
syntax match sidCheckName /\k\+\s*:\%(\s*{\)\@!/ contained nextgroup=sidClaim skipwhite
syntax match sidClaim /\%(un\)\?sat\>\%((\|\s*\%(|\?->\|!\?=\|[↦≠:]\)\)\@!/ contained

syntax match sidString /"[^"]*"\?/
syntax match sidComment /\%(#\|\/\/\).*/ contains=@Spell
syntax region sidComment start=/\/\*/ end=/\*\// contains=@Spell
syntax sync minlines=200

highlight default link sidOperator Operator
highlight default link sidTurnstile Statement
highlight default link sidPredicate Function
highlight default link sidRecord Type
highlight default link sidConstant Constant
highlight default link sidNumber Number
highlight default link sidKeyword Keyword
highlight default link sidClaim Keyword
highlight default link sidImport Include
highlight default link sidCheckName Label
highlight default link sidString String
highlight default link sidComment Comment

let b:current_syntax = 'sid'
