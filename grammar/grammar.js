// Preprocessed C, with GNU extensions and a subset of ACSL.
//
// No context-free grammar can tell `(T)-1` from `(v)-1`, so whoever prepares the text puts a backtick before each
// typedef name. That leaves the grammar deterministic but for attributes after a parenthesis. README.md has the rest.

const PRECEDENCE = {
  comma: 1,
  assignment: 2,
  conditional: 3,
  equivalence: 4,
  implication: 5,
  or: 6,
  exclusiveOr: 7,
  and: 8,
  bitOr: 9,
  bitExclusiveOr: 10,
  bitAnd: 11,
  equality: 12,
  order: 13,
  shift: 14,
  sum: 15,
  product: 16,
  prefix: 17,
  postfix: 18,
};

const LEFT_ASSOCIATIVE = [
  [PRECEDENCE.equivalence, ['<==>']],
  [PRECEDENCE.or, ['||']],
  [PRECEDENCE.exclusiveOr, ['^^']],
  [PRECEDENCE.and, ['&&']],
  [PRECEDENCE.bitOr, ['|']],
  [PRECEDENCE.bitExclusiveOr, ['^']],
  [PRECEDENCE.bitAnd, ['&']],
  [PRECEDENCE.equality, ['==', '!=']],
  [PRECEDENCE.order, ['<', '<=', '>', '>=']],
  [PRECEDENCE.shift, ['<<', '>>']],
  [PRECEDENCE.sum, ['+', '-']],
  [PRECEDENCE.product, ['*', '/', '%']],
];

const ASSIGNMENTS = ['=', '+=', '-=', '*=', '/=', '%=', '&=', '|=', '^=', '<<=', '>>='];

const KEYWORDS = `const volatile restrict _Atomic struct union enum typeof typeof_unqual _Alignas __attribute__ asm
  _Static_assert __label__ if else switch case default while do for goto break continue return sizeof _Alignof _Generic
  __real__ __imag__`.split(/\s+/);

const list = (element) => seq(element, repeat(seq(',', element)));
const oneOf = (rules) => (rules.length === 1 ? rules[0] : choice(...rules));
const parenthesized = (...elements) => seq('(', ...elements, ')');

export default grammar({
  name: 'boundwise_c',

  extras: () => [/\s/],

  word: ($) => $.identifier,

  // Without this, a keyword would be read as a name wherever the keyword does not fit.
  reserved: { global: ($) => [$.storage_class, $.primitive_type, ...KEYWORDS] },

  inline: ($) => [$._specifier, $._plain_specifier, $._block_item, $._expressions, $._initializer],

  conflicts: ($) => [
    // After `(`, attributes may open a parameter or a declarator in parentheses.
    [$.specifiers, $.abstract_parenthesized],
    [$.specifiers, $.parenthesized_declarator, $.abstract_parenthesized],
  ],

  rules: {
    translation_unit: ($) =>
      repeat(choice($.function_definition, $.declaration, $.static_assertion, $.asm_statement, $.annotation, ';')),

    // Declarations

    function_definition: ($) =>
      seq(
        optional(field('specifiers', $.specifiers)),
        field('declarator', $._declarator),
        repeat(choice($.asm_label, $.attribute)),
        repeat(alias($.old_style_declaration, $.declaration)),
        field('body', $.block),
      ),

    old_style_declaration: ($) =>
      seq(field('specifiers', alias($.old_style_specifiers, $.specifiers)), list($.init_declarator), ';'),

    old_style_specifiers: ($) => seq($._plain_specifier, repeat($._specifier)),

    declaration: ($) =>
      seq(
        field('specifiers', $.specifiers),
        optional(seq($.init_declarator, repeat(seq(',', repeat($.attribute), $.init_declarator)))),
        ';',
      ),

    init_declarator: ($) =>
      seq(
        field('declarator', $._declarator),
        repeat(choice($.asm_label, $.attribute)),
        optional(seq('=', field('value', $._initializer))),
      ),

    asm_label: ($) => seq('asm', parenthesized($.string)),

    static_assertion: ($) =>
      seq('_Static_assert', parenthesized(field('condition', $._expression), optional(seq(',', $.string))), ';'),

    specifiers: ($) => prec.right(repeat1($._specifier)),

    _specifier: ($) => choice($._plain_specifier, $.attribute),

    _plain_specifier: ($) =>
      choice(
        $.storage_class,
        $.qualifier,
        $.primitive_type,
        $.typedef_name,
        $.record_specifier,
        $.enum_specifier,
        $.typeof_specifier,
        $.atomic_specifier,
        $.alignment_specifier,
      ),

    storage_class: () =>
      token(
        choice('typedef', 'extern', 'static', 'auto', 'register', '_Thread_local', 'constexpr', 'inline', '_Noreturn'),
      ),

    qualifier: () => choice('const', 'volatile', 'restrict', prec(-1, '_Atomic')),

    primitive_type: () =>
      token(
        choice(
          'void',
          'char',
          'short',
          'int',
          'long',
          'float',
          'double',
          'signed',
          'unsigned',
          '_Bool',
          '_Complex',
          '__int128',
          '__auto_type',
        ),
      ),

    typeof_specifier: ($) => seq(choice('typeof', 'typeof_unqual'), parenthesized(choice($.type, $._expressions))),

    atomic_specifier: ($) => seq('_Atomic', parenthesized($.type)),

    alignment_specifier: ($) => seq('_Alignas', parenthesized(choice($.type, $._expression))),

    record_specifier: ($) =>
      prec.right(
        seq(
          choice('struct', 'union'),
          repeat($.attribute),
          choice(seq(field('name', $.identifier), optional(field('body', $.members))), field('body', $.members)),
        ),
      ),

    members: ($) => seq('{', repeat(choice($.member_declaration, $.static_assertion, ';')), '}'),

    member_declaration: ($) => seq(field('specifiers', $.specifiers), optional(list($.member_declarator)), ';'),

    member_declarator: ($) =>
      seq(
        choice(
          seq(field('declarator', $._declarator), optional(seq(':', field('width', $._expression)))),
          seq(':', field('width', $._expression)),
        ),
        repeat($.attribute),
      ),

    enum_specifier: ($) =>
      prec.right(
        seq(
          'enum',
          repeat($.attribute),
          choice(
            field('name', $.identifier),
            seq(
              optional(field('name', $.identifier)),
              optional(seq($._underlying, field('specifiers', $.specifiers))),
              field('body', $.enumerators),
            ),
          ),
        ),
      ),

    // The colon of `enum e : long {` is told from that of a bit-field by a backtick, like a typedef name.
    _underlying: () => '`:',

    enumerators: ($) => seq('{', optional(seq(list($.enumerator), optional(','))), '}'),

    enumerator: ($) => seq(field('name', $.identifier), optional(seq('=', field('value', $._expression)))),

    attribute: ($) => seq('__attribute__', parenthesized(parenthesized(list(optional($.property))))),

    property: ($) =>
      seq(field('name', choice($.identifier, alias('const', $.identifier))), optional(field('arguments', $.arguments))),

    _declarator: ($) => choice($.pointer_declarator, $._direct_declarator),

    _direct_declarator: ($) =>
      choice($.identifier, $.parenthesized_declarator, $.array_declarator, $.function_declarator),

    pointer_declarator: ($) => seq($._pointer, field('declarator', $._declarator)),

    parenthesized_declarator: ($) => parenthesized(repeat($.attribute), field('declarator', $._declarator)),

    array_declarator: ($) => seq(field('declarator', $._direct_declarator), $._dimension),

    function_declarator: ($) =>
      seq(field('declarator', $._direct_declarator), field('parameters', choice($.parameters, $.parameter_names))),

    _abstract_declarator: ($) =>
      choice(alias($.abstract_pointer, $.pointer_declarator), $._direct_abstract_declarator),

    _direct_abstract_declarator: ($) =>
      choice(
        alias($.abstract_parenthesized, $.parenthesized_declarator),
        alias($.abstract_array, $.array_declarator),
        alias($.abstract_function, $.function_declarator),
      ),

    abstract_pointer: ($) => seq($._pointer, optional(field('declarator', $._abstract_declarator))),

    abstract_parenthesized: ($) => parenthesized(repeat($.attribute), field('declarator', $._abstract_declarator)),

    abstract_array: ($) => seq(optional(field('declarator', $._direct_abstract_declarator)), $._dimension),

    abstract_function: ($) =>
      seq(optional(field('declarator', $._direct_abstract_declarator)), field('parameters', $.parameters)),

    _pointer: ($) => prec.right(seq('*', repeat(choice($.qualifier, $.attribute)))),

    _dimension: ($) =>
      seq(
        '[',
        repeat(choice($.qualifier, $.storage_class)),
        optional(choice(field('length', $._expression), '*')),
        ']',
      ),

    parameters: ($) => parenthesized(optional(list(choice($.parameter, $.ellipsis)))),

    parameter: ($) =>
      seq(
        field('specifiers', $.specifiers),
        optional(seq(field('declarator', choice($._declarator, $._abstract_declarator)), repeat($.attribute))),
      ),

    ellipsis: () => '...',

    parameter_names: ($) => parenthesized(list($.identifier)),

    type: ($) => seq(field('specifiers', $.specifiers), optional(field('declarator', $._abstract_declarator))),

    _initializer: ($) => choice($._expression, $.initializer_list),

    initializer_list: ($) =>
      seq('{', optional(seq(list(choice($._initializer, $.designated_initializer)), optional(','))), '}'),

    designated_initializer: ($) =>
      seq(
        choice(
          seq(repeat1(choice($.member_designator, $.index_designator)), '='),
          alias($.old_member_designator, $.member_designator),
        ),
        field('value', $._initializer),
      ),

    member_designator: ($) => seq('.', $.identifier),

    old_member_designator: ($) => seq($.identifier, ':'),

    index_designator: ($) => seq('[', $._expression, optional(seq('...', $._expression)), ']'),

    // Statements

    block: ($) => seq('{', repeat($._block_item), '}'),

    // In a block a label stands alone, so it may precede a declaration or the closing brace, and a long run of cases
    // does not nest.
    _block_item: ($) => choice($.declaration, $.static_assertion, $.local_labels, $._label, $._statement),

    local_labels: ($) => seq('__label__', list($.identifier), ';'),

    _label: ($) => choice($.label, $.case_label, $.default_label),

    label: ($) => seq($.identifier, ':'),

    case_label: ($) => seq('case', $._expression, optional(seq('...', $._expression)), ':'),

    default_label: () => seq('default', ':'),

    _body: ($) => choice($._statement, $.labeled_statement),

    labeled_statement: ($) => seq($._label, $._body),

    _statement: ($) =>
      choice(
        $.block,
        $.expression_statement,
        $.if_statement,
        $.switch_statement,
        $.while_statement,
        $.do_statement,
        $.for_statement,
        $.goto_statement,
        $.computed_goto_statement,
        $.break_statement,
        $.continue_statement,
        $.return_statement,
        $.asm_statement,
      ),

    expression_statement: ($) => seq(optional($._expressions), ';'),

    if_statement: ($) =>
      prec.right(
        seq(
          'if',
          parenthesized(field('condition', $._expressions)),
          field('body', $._body),
          optional(seq('else', field('otherwise', $._body))),
        ),
      ),

    switch_statement: ($) => seq('switch', parenthesized(field('condition', $._expressions)), field('body', $._body)),

    while_statement: ($) => seq('while', parenthesized(field('condition', $._expressions)), field('body', $._body)),

    do_statement: ($) =>
      seq('do', field('body', $._body), 'while', parenthesized(field('condition', $._expressions)), ';'),

    for_statement: ($) =>
      seq(
        'for',
        parenthesized(
          field('start', choice($.declaration, $.expression_statement)),
          optional(field('condition', $._expressions)),
          ';',
          optional(field('step', $._expressions)),
        ),
        field('body', $._body),
      ),

    goto_statement: ($) => seq('goto', $.identifier, ';'),

    computed_goto_statement: ($) => seq('goto', '*', $._expressions, ';'),

    break_statement: () => seq('break', ';'),

    continue_statement: () => seq('continue', ';'),

    return_statement: ($) => seq('return', optional($._expressions), ';'),

    asm_statement: ($) =>
      seq(
        'asm',
        repeat(choice($.qualifier, $.storage_class, 'goto')),
        parenthesized($.string, repeat(seq(':', optional(list(choice($.asm_operand, $.string, $.identifier)))))),
        ';',
      ),

    asm_operand: ($) =>
      seq(optional(seq('[', $.identifier, ']')), $.string, parenthesized(field('value', $._expressions))),

    // Expressions

    _expressions: ($) => choice($._expression, $.comma_expression),

    comma_expression: ($) => prec.left(PRECEDENCE.comma, seq($._expressions, ',', $._expression)),

    _expression: ($) =>
      choice(
        $.identifier,
        $.number,
        $.character,
        $.string,
        $.parenthesized_expression,
        $.statement_expression,
        $.compound_literal,
        $.generic_selection,
        $.call_expression,
        $.index_expression,
        $.member_expression,
        $.postfix_expression,
        $.prefix_expression,
        $.label_address,
        $.size_expression,
        $.cast_expression,
        $.binary_expression,
        $.conditional_expression,
        $.assignment_expression,
        $.logic_name,
        $.range,
        $.unparsed,
      ),

    parenthesized_expression: ($) => parenthesized($._expressions),

    statement_expression: ($) => parenthesized($.block),

    compound_literal: ($) => seq(parenthesized($.type), $.initializer_list),

    generic_selection: ($) => seq('_Generic', parenthesized(choice($._expression, $.type), ',', list($.association))),

    association: ($) => seq(choice($.type, 'default'), ':', field('value', $._expression)),

    call_expression: ($) => prec(PRECEDENCE.postfix, seq($._expression, $.arguments)),

    // Built-in functions such as `__builtin_va_arg` take types.
    arguments: ($) => parenthesized(optional(list(choice($._expression, $.type)))),

    index_expression: ($) =>
      prec(PRECEDENCE.postfix, seq($._expression, '[', choice($._expressions, alias($.bare_range, $.range)), ']')),

    member_expression: ($) => prec(PRECEDENCE.postfix, seq($._expression, choice('.', '->'), $.identifier)),

    postfix_expression: ($) => prec(PRECEDENCE.postfix, seq($._expression, choice('++', '--'))),

    prefix_expression: ($) =>
      prec.right(
        PRECEDENCE.prefix,
        seq(choice('++', '--', '+', '-', '!', '~', '*', '&', '__real__', '__imag__'), $._expression),
      ),

    label_address: ($) => seq('&&', $.identifier),

    size_expression: ($) =>
      prec.left(PRECEDENCE.prefix, seq(choice('sizeof', '_Alignof'), choice($._expression, $._sized_type))),

    // `sizeof (T) * x` is a product, and no size of a cast.
    _sized_type: ($) => prec(PRECEDENCE.postfix, parenthesized($.type)),

    cast_expression: ($) => prec.right(PRECEDENCE.prefix, seq(parenthesized($.type), $._expression)),

    binary_expression: ($) => {
      const operation = (operators) => seq($._expression, oneOf(operators), $._expression);
      return choice(
        prec.right(PRECEDENCE.implication, operation(['==>'])),
        ...LEFT_ASSOCIATIVE.map(([level, operators]) => prec.left(level, operation(operators))),
      );
    },

    conditional_expression: ($) =>
      prec.right(PRECEDENCE.conditional, seq($._expression, '?', optional($._expressions), ':', $._expression)),

    assignment_expression: ($) =>
      prec.right(PRECEDENCE.assignment, seq($._expression, choice(...ASSIGNMENTS), $._expression)),

    // Stands for text that was taken out because it does not parse.
    unparsed: () => seq('<?', '?>'),

    // ACSL

    annotation: ($) => seq('/*@', repeat($.clause), '*/'),

    clause: ($) =>
      seq(
        choice('assert', 'requires', 'ensures', seq('loop', 'invariant')),
        repeat($.label),
        field('condition', $._expression),
        ';',
      ),

    logic_name: () => /\\[A-Za-z_]\w*/,

    range: ($) => parenthesized($._expression, '..', $._expression),

    bare_range: ($) => seq($._expression, '..', $._expression),

    // Tokens

    identifier: () => /[A-Za-z_$][\w$]*/,

    typedef_name: () => /`[A-Za-z_$][\w$]*/,

    number: () => /\.?\d([\w']|[eEpP][+-]|\.[\w']|\.)*/,

    character: () => /(u8|[LuU])?'([^'\\\n]|\\.)+'/,

    string: ($) => repeat1($._string_piece),

    _string_piece: () => /(u8|[LuU])?"([^"\\\n]|\\.)*"/,
  },
});
