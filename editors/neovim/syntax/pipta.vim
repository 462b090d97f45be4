if exists('b:current_syntax')
  finish
endif

syntax keyword piptaDeclaration action bool clock const param var
syntax keyword piptaDeclaration automaton location nextgroup=piptaPlace skipwhite
syntax keyword piptaDeclaration goal nextgroup=piptaNever skipwhite
syntax keyword piptaModifier committed initial urgent
syntax keyword piptaKeyword assume do for in invariant when
syntax keyword piptaKeyword on nextgroup=piptaAction skipwhite
syntax keyword piptaBoolean true false

syntax match piptaOperator '[-+*/%<>=!?≤≥≠∧∨¬]\|&&\|||\|:='
syntax match piptaNumber '\%(\<\d\+\%(\.\d\+\)\=\|\.\@1<!\.\d\+\)\%([eE][-+]\=\d\+\)\='
syntax match piptaFunction '\<\%(min\|max\|abs\|floor\|ceil\|pow\)\ze\s*('
syntax match piptaArrow '->\|→' nextgroup=piptaPlace skipwhite
syntax match piptaPlace '\k\+' contained
syntax match piptaAction '\k\+' contained
syntax match piptaNever 'never\ze\s\+\k' contained

" These words are not reserved, so their neighbours decide.
syntax match piptaDeclaration '\<\%(measure\|require\|cost\)\ze\s\+\k\+\s*[:{]'
syntax match piptaModifier '\<\%(uniform\|min\|max\)\ze\s\+\%(min\|max\|probability\|expected\)\>'
syntax match piptaKeyword '\<\%(probability\s\+of\|expected\%(\s\+time\>\|\ze\s\+\k\+\s\+until\>\)\|per\s\+\%(time\|step\)\)\>'
syntax match piptaKeyword '\%(\%(\k\|[])]\)\s\)\@5<=\%(within\|before\|while\|until\)\>\ze\%(\s\+\%(\k\|[(!-]\)\)'
syntax match piptaKeyword '\%(\<within\s\+[^;]*\%(\k\|[])]\)\s\)\@80<=steps\>'
syntax match piptaKeyword '\%(:\s\)\@2<=\%(forever\|eventually\)\ze\s\+\%(\k\|[(!]\)\|\<leads\s\+to\>'

syntax match piptaComment '//.*' contains=@Spell
syntax match piptaDocumentation '////\@!.*' contains=@Spell
syntax region piptaComment start='/\*' end='\*/' contains=@Spell
syntax sync ccomment piptaComment

highlight default link piptaDeclaration Keyword
highlight default link piptaModifier StorageClass
highlight default link piptaNever StorageClass
highlight default link piptaKeyword Statement
highlight default link piptaBoolean Boolean
highlight default link piptaOperator Operator
highlight default link piptaArrow Operator
highlight default link piptaNumber Number
highlight default link piptaFunction Function
highlight default link piptaAction Function
highlight default link piptaPlace Type
highlight default link piptaComment Comment
highlight default link piptaDocumentation SpecialComment

let b:current_syntax = 'pipta'
